package catalog

import "github.com/hearth-econ/hearth/pkg/papers/gobillon"

func init() { papers = append(papers, gobillon.Paper) }
