// Package kernel is hearth's Jupyter side.
//
// [Run] runs a Go notebook with no Jupyter installed, by the cell rules of the
// gonb kernel, and writes it as a page that works offline. [Replicate] does that
// for the papers, and adds a front page, the scorecard and a replication statement.
package kernel
