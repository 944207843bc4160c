// Package home reads ~ in a path as a shell does. A notebook has no shell to do
// that, and a shell leaves it alone in quotes and in --out=~/results.
package home

import (
	"os"
	"strings"
)

// Expand replaces a leading ~ that stands for a whole folder with the user's
// home folder. Any other path, such as Excel's ~$book.xlsx, stays as it is.
func Expand(path string) string {
	rest, found := strings.CutPrefix(path, "~")
	if !found || rest != "" && !os.IsPathSeparator(rest[0]) {
		return path
	}
	folder, err := os.UserHomeDir()
	if err != nil {
		return path
	}
	return folder + rest
}
