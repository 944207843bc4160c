package catalog

import "github.com/hearth-econ/hearth/pkg/papers/janicko"

func init() { papers = append(papers, janicko.Paper) }
