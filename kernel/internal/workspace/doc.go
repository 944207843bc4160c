// Package workspace finds the Go modules that a notebook compiles against, and
// makes new workspaces.
//
// Inside a checkout of hearth, the checkout is used. Anywhere else the source
// that the command carries is unpacked, once, into the cache under its hash. If
// the notebook lies in a module of the user's own, it can import that too.
package workspace
