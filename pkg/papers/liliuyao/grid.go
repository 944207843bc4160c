package liliuyao

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/hearth-econ/hearth/pkg/numeric"
)

// Grid is the number of points for each state, written as in 192x40x12.
type Grid struct{ Wealth, House, Price int }

func (g Grid) String() string { return fmt.Sprintf("%dx%dx%d", g.Wealth, g.House, g.Price) }

// MarshalText writes the grid as in 192x40x12.
func (g Grid) MarshalText() ([]byte, error) { return []byte(g.String()), nil }

// UnmarshalText reads a grid such as 192x40x12.
func (g *Grid) UnmarshalText(text []byte) error {
	parts := strings.Split(strings.ToLower(string(text)), "x")
	var read Grid
	for i, size := range []*int{&read.Wealth, &read.House, &read.Price} {
		var err error
		if len(parts) == 3 {
			*size, err = strconv.Atoi(parts[i])
		}
		if len(parts) != 3 || err != nil {
			return fmt.Errorf("%q is not a grid; write the points for wealth, house and price as in 192x40x12", text)
		}
	}
	if err := read.check(); err != nil {
		return err
	}
	*g = read
	return nil
}

const fewestHouses = 8

// safeGrid solves at the bound of every parameter. On a coarser one, cubics can overshoot there.
var safeGrid = Grid{30, 16, 5}

func (g Grid) check() error {
	if min(g.Wealth-20, g.House-fewestHouses, g.Price-5) < 0 || g.Wealth > 400 || g.House > 200 || g.Price > 200 {
		return fmt.Errorf("the grid %v is outside the range from 20x8x5 to 400x200x200", g)
	}
	return nil
}

// Renting and owning are nearly tied for the young and the very old, so errors of a
// ten-thousandth in values move ownership. The points lie where values bend most: at cash
// of about a year's income, at little saving, and at the usual houses and prices.

func (g Grid) cash() []float64   { return clustered(g.Wealth, 0, 80, 0.5, 1.2, 0.5) }
func (g Grid) houses() []float64 { return clustered(g.House, 0.3, 40, 0, 4, 0.6) }
func (g Grid) prices() []float64 { return clustered(g.Price, 8, 1000, 0, 130, 0.6) }

// Each point of savings costs an expectation, and fewer of them do.
func (g Grid) savings() []float64 {
	return clustered(max(g.Wealth/3, min(g.Wealth, 32)), 0, 80, 0.5, 0.3, 0.6)
}

// houseUnit is the unit of the grid of houses. The house that a couple wants rises with
// about the root of the price. On a grid of plain values, one step along the prices would
// take an owner far from that house, and no cubic could follow the loss.
func houseUnit(price float64) float64 { return math.Sqrt(price / sharePrice) }

// clustered is n points from low to high. In ln(x + shift) they are densest at the
// centre, and thin out beyond a width on either side of it.
func clustered(n int, low, high, shift, centre, width float64) []float64 {
	place := func(x float64) float64 { return math.Asinh(math.Log((x+shift)/(centre+shift)) / width) }
	points := numeric.LinearGrid(place(low), place(high), n)
	for i, u := range points {
		points[i] = (centre+shift)*math.Exp(width*math.Sinh(u)) - shift
	}
	points[0], points[n-1] = low, high
	return points
}
