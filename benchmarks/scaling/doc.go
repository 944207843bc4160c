// Package scaling holds benchmarks of how time and memory respond to a second core
// and to a tenfold size. Each reports its ratios as metrics:
//
//	go test -run '^$' -bench . -benchtime 3s ./benchmarks/scaling
package scaling
