//go:build !unix

package runner

var openPipes = openSpool
