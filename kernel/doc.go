// Package kernel is hearth's Jupyter side.
//
// [Run] runs a Go notebook with no Jupyter installed, by the cell rules of the
// gonb kernel, and writes it as a page that works offline. [Replicate] does that
// for the papers, and adds a front page, the scorecard and a replication statement.
// [Lab] sets up JupyterLab with gonb and opens the notebooks, [Doctor] says what
// is missing for that, and [Init] makes a workspace outside the checkout.
package kernel
