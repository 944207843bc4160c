// Package notebook reads and writes Jupyter notebooks, in nbformat 4.
//
// Any minor version is read, and version 4.5 is written. Metadata passes through
// unchanged.
package notebook
