package frame_test

import (
	"strings"
	"testing"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
	"github.com/hearth-econ/hearth/pkg/frame"
)

func TestWarningsFollowATable(t *testing.T) {
	const doubt = "no market cleared"
	sound := frame.Build("year", "price").Add(1, 2).Frame()
	doubted := sound.Warned(doubt, doubt, "")
	stored := new(frame.Frame)
	if err := stored.UnmarshalBinary(testenv.Must(doubted.MarshalBinary())); err != nil {
		t.Fatal(err)
	}
	for how, table := range map[string]*frame.Frame{"stored": stored, "selected": doubted.Select("price"), "grouped": doubted.By("year").Mean("price"),
		"stacked": frame.Stack(sound, doubted), "joined": sound.Select("year").Join(doubted, "year")} {
		for _, format := range []string{"text", "markdown", "latex", "html"} {
			var out strings.Builder
			if err := table.Write(&out, format); err != nil || strings.Count(out.String(), "Warning: "+doubt) != 1 {
				t.Errorf("%s, as %s: %v\n%s", how, format, err, out.String())
			}
		}
	}
	if len(sound.Warnings()) > 0 {
		t.Error("the original table was changed")
	}
}

func TestLaTeXWarnsOfLettersThatItCannotSet(t *testing.T) {
	for town, warned := range map[string]bool{"Київ": true, "Łódź": false} {
		var text strings.Builder
		err := frame.New(frame.Texts("town", []string{town})).Write(&text, "latex")
		if err != nil || strings.HasPrefix(text.String(), "% Warning") != warned {
			t.Errorf("%s gives the error %v and\n%s", town, err, &text)
		}
	}
}
