package catalog

import "github.com/hearth-econ/hearth/pkg/papers/makarski"

func init() { papers = append(papers, makarski.Paper) }
