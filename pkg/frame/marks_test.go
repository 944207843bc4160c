package frame_test

import (
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func TestMarksFollowTheirNumbers(t *testing.T) {
	plain := frame.Build("row", "b", "note").Add("slope", -1.25, "**").Add("level", 2.5, "a&b").Add("effects", nil, "Yes").Add("count", 40, nil).Frame()
	stored := testenv.Must(plain.Marks("b", "note").Digits(3, "b").Rename("b", "c").MarshalBinary())
	table := new(frame.Frame)
	if err := table.UnmarshalBinary(stored); err != nil {
		t.Fatal(err)
	}
	for format, parts := range map[string][]string{
		"text":  {"-1.25**\n", "Yes\n"},
		"csv":   {"row,c,note", "-1.25,**"},
		"latex": {`$-$1 & .25$^{**}$`, `\textsuperscript{a\&b}`, `\multicolumn{2}{c}{Yes}`, `\multicolumn{2}{c}{40}`},
	} {
		var out strings.Builder
		if err := table.Write(&out, format); err != nil {
			t.Fatal(err)
		}
		for _, part := range parts {
			if !strings.Contains(out.String(), part) {
				t.Errorf("%s lacks %q:\n%s", format, part, &out)
			}
		}
	}
	testenv.WantError(t, plain.Marks("note", "b").Err(), "cannot hold the marks")
}
