package chart

import "errors"

// HTML is the interactive chart, as a fragment of a page.
func (c *Chart) HTML() (string, error) { return "", errors.Join(c.Err(), errors.ErrUnsupported) }

// SVG is the static picture.
func (c *Chart) SVG() (string, error) { return "", errors.Join(c.Err(), errors.ErrUnsupported) }

// String names the chart.
func (c *Chart) String() string { return "[chart: " + c.title + "]" }
