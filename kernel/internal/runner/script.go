package runner

import (
	"fmt"
	"slices"
	"strings"
)

// commentPrefix hides a special line from Go tools.
const commentPrefix = "//gonb:"

// missingFeatures are gonb's commands that the runner does not have.
var missingFeatures = []string{
	"%test", "%wasm", "%cd", "%goflags", "%capture", "%widgets", "%widgets_hb", "%with_inputs", "%with_password",
	"%track", "%untrack", "%goworkfix", "%help", "%version", "%%writefile", "%%script", "%%gx",
}

// script is a cell taken apart into its special lines and its Go text.
type script struct {
	commands []command
	code     fragment // empty if the cell has no Go text
}

// command is a line that starts with % or !, or a whole %%bash cell.
type command struct {
	name      string // such as "%env" or "%%", or "!" for the shell
	arguments []string
	text      string // for the shell
	line      int
}

// startsProgram reports whether the command only says how the cell's Go runs.
func (c command) startsProgram() bool {
	return slices.Contains([]string{"%%", "%main", "%args", "%exec"}, c.name)
}

// isPlain reports whether the cell changes nothing but declarations before it
// is compiled, so that it can be compiled ahead of its turn.
func (s script) isPlain() bool {
	return !slices.ContainsFunc(s.commands, func(c command) bool { return !c.startsProgram() })
}

func parseScript(cell int, source string) script {
	lines := strings.Split(source, "\n")
	if first := splitWords(strings.TrimPrefix(lines[0], commentPrefix)); len(first) > 0 && isShellCell(first[0]) {
		return script{commands: []command{{name: first[0], arguments: first[1:], text: strings.Join(lines[1:], "\n"), line: 1}}}
	}
	var (
		s               script
		hasGo, openMain bool
	)
	for i := 0; i < len(lines); i++ {
		at := place{cell, i + 1}
		special := strings.TrimPrefix(lines[i], commentPrefix)
		if len(special) < 2 || special[0] != '%' && special[0] != '!' {
			hasGo = hasGo || strings.TrimSpace(lines[i]) != ""
			if !strings.HasPrefix(lines[i], "package") {
				s.code = append(s.code, line{lines[i], at})
			}
			continue
		}
		for strings.HasSuffix(special, `\`) && i+1 < len(lines) {
			i++
			special = special[:len(special)-1] + " " + strings.TrimPrefix(lines[i], commentPrefix)
		}
		c, ok := parseCommand(special, at.line)
		if !ok {
			continue
		}
		s.commands = append(s.commands, c)
		switch {
		case c.name == "%%" || c.name == "%main":
			s.code, openMain = append(s.code, line{"func main() { flag.Parse()", at}), true
		case c.name == "%exec" && len(c.arguments) > 0:
			s.code = append(s.code, line{fmt.Sprintf("func main() { flag.Parse(); %s() }", c.arguments[0]), at})
		}
	}
	if openMain {
		s.code = append(s.code, line{"}", place{cell, len(lines)}})
	}
	if !hasGo {
		s.code = nil
	}
	return s
}

func isShellCell(name string) bool { return name == "%%bash" || name == "%%sh" }

func parseCommand(special string, line int) (command, bool) {
	rest := strings.TrimLeft(special[1:], " \t")
	if special[0] == '!' {
		return command{name: "!", text: rest, line: line}, rest != ""
	}
	words := splitWords(rest)
	if len(words) == 0 {
		return command{}, false
	}
	return command{name: "%" + words[0], arguments: words[1:], line: line}, true
}

// splitWords splits at spaces. Double quotes group, and inside them a backslash escapes.
func splitWords(text string) []string {
	var (
		words                    []string
		word                     strings.Builder
		started, quoted, escaped bool
	)
	for _, r := range text {
		switch {
		case escaped:
			word.WriteString(strings.NewReplacer("n", "\n", "t", "\t").Replace(string(r)))
			escaped = false
		case quoted && r == '\\':
			escaped = true
		case r == '"':
			quoted, started = !quoted, true
		case quoted || r != ' ' && r != '\t':
			word.WriteRune(r)
			started = true
		case started:
			words, started = append(words, word.String()), false
			word.Reset()
		}
	}
	if started {
		words = append(words, word.String())
	}
	return words
}

// refusal names the first feature in the cell that only gonb has.
func (s script) refusal(cell int) error {
	const fix = `; take it out, or open the notebook with "hearth lab"`
	for _, c := range s.commands {
		if slices.Contains(missingFeatures, c.name) {
			return fmt.Errorf("%v uses %s, which the headless runner does not have"+fix, place{cell, c.line}, c.name)
		}
	}
	if parsed, err := parseCode(s.code); err == nil {
		for _, d := range parsed.declared {
			if strings.HasPrefix(d.path, "github.com/janpfeifer/gonb/") {
				return fmt.Errorf("%v imports %s, which the headless runner does not have; package show displays in both", d.text[0].place, d.path)
			}
		}
	}
	return nil
}
