// Package param reads a model's parameters from the tags of a plain struct, so
// that setting by name, validation and the parameter table cannot disagree.
//
//	type Params struct {
//		Beta float64 `param:"beta" range:"(0,1)" unit:"per year" meaning:"discount factor"`
//		Ages int     `param:"ages" range:"[1,120]" unit:"years" meaning:"length of life"`
//		Rule string  `param:"rule" choices:"exact|linear" meaning:"how paths are solved"`
//	}
//
// A round bracket excludes its bound, and inf is no bound. A parameter is a
// float64, an int, a bool, a string, or a type with MarshalText and
// UnmarshalText. Structs without a tag are searched for more parameters, and
// a prefix tag on one is put before their names. Other fields are left alone.
//
// A parameter tagged `param:"name,preset"` stands for the values of several
// others; see [Presetter].
package param
