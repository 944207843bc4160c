// Package runner runs a Go notebook without Jupyter. It needs only Go.
//
// It follows the cell rules of gonb, the Jupyter kernel, and receives tables and
// charts over the same pipes, so that a notebook gives one result in both. Every
// cell is a new process: declarations carry over, and values do not. A gonb
// feature that the runner lacks is refused by name before anything runs.
package runner
