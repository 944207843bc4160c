package codeid

import (
	"go/parser"
	"go/token"
	"sync"
)

// GeneratedFile lies beside a cell's main.go. It holds a short cell's statements,
// and ctx and must where the notebook declares none.
const GeneratedFile = "hearth.go"

// ShortCell is what a short cell knows of a function that is to be stored. Each
// hash covers a statement's text and the values of the kept variables that it names.
type ShortCell struct {
	Running string // the running statement
	Changes string // the declared variables, if the cell may have changed any

	// If an earlier statement holds the function: its hash, its text, and the function's line there.
	Holder, HolderSource string
	HolderLine           int
}

type position struct {
	file string
	line int
}

var (
	shortCell  func(file string, line int) ShortCell
	bodyCounts sync.Map // the positions of the functions that the cell's body may reach
)

// SetShortCell says that the program is a short cell. Call it before any statement.
func SetShortCell(describe func(file string, line int) ShortCell) { shortCell = describe }

// ofShortCell stands for the body of main. A function that an earlier statement
// made gives one result whichever cell calls it, unless it sees an argument that
// is not in its key.
func ofShortCell(file string, line int) string {
	cell := shortCell(file, line)
	if _, counts := bodyCounts.Load(position{file, line}); !counts {
		return cell.Changes
	}
	if cell.Holder != "" {
		files := token.NewFileSet()
		tree, err := parser.ParseFile(files, "", "package main; func _() { "+cell.HolderSource+"\n}", parser.SkipObjectResolution)
		begins := func(at token.Pos) bool { return files.Position(at).Line == cell.HolderLine }
		if err == nil && holdsLiteral(tree, begins) && !capturesArgument(tree, begins) {
			return cell.Changes + cell.Holder
		}
	}
	return cell.Changes + cell.Running
}
