package site

import (
	"encoding/json"
	"html"
	"net/url"
	"path"
	"strings"

	"github.com/hearth-econ/hearth/internal/command/lazyregexp"
)

// passage is the text under one heading, as search.js reads it.
type passage struct {
	Page    string `json:"page"`
	Title   string `json:"title"`
	Kind    string `json:"kind"`
	Anchor  string `json:"anchor"`
	Heading string `json:"heading"`
	Text    string `json:"text"`
}

var (
	// Formulas, results and the API's own index would only crowd the passages that explain a word.
	unsearched = lazyregexp.New(`(?s)<span class="maths.*?</span>|<section class="cell".*?</section>\n|<p class="notice">.*?</p>|<ul class="symbols">.*?</ul>`)
	blockEnd   = lazyregexp.New(`</(?:t[dh]|p|li|pre|summary)>`)
)

// searchIndex is a script, since a page on disk may load one where it may not fetch JSON.
func (m *Manual) searchIndex() ([]byte, error) {
	var passages []passage
	for _, a := range m.articles {
		kind := "API reference"
		switch {
		case a.source == "pkg" || a.source == "notebooks":
			continue
		case path.Ext(a.source) == ".md":
			kind = "Manual"
		case a.book != nil:
			kind = "Notebook"
		}
		body := blockEnd.ReplaceAllString(unsearched.ReplaceAllString(string(a.body), " "), " ")
		headings := heading.FindAllStringSubmatchIndex(body, -1)
		for i, at := range headings {
			end := len(body)
			if i+1 < len(headings) {
				end = headings[i+1][0]
			}
			passages = append(passages, passage{
				Page: address(m.address(a)), Title: a.title, Kind: kind, Heading: plainText(body[at[6]:at[7]]),
				Anchor: (&url.URL{Fragment: html.UnescapeString(body[at[4]:at[5]])}).String(),
				Text:   strings.Join(strings.Fields(plainText(body[at[1]:end])), " "),
			})
		}
	}
	encoded, err := json.Marshal(passages)
	return []byte("const passages = " + string(encoded) + ";\n"), err
}
