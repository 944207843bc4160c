package dense

import "gonum.org/v1/gonum/floats"

// A View is a block of a matrix, or of its transpose.
type View struct {
	data             []float64
	rows, cols       int
	rowStep, colStep int
}

// Block is the part of a matrix that starts at an entry.
func (m Matrix) Block(row, col, rows, cols int) View {
	if row+rows > m.Rows || col+cols > m.Cols {
		panic("dense: a block lies outside its matrix")
	}
	return View{m.Data[min(row*m.Cols+col, len(m.Data)):], rows, cols, m.Cols, 1}
}

// Every is some rows that lie a stride apart.
func (m Matrix) Every(first, stride, rows int) View {
	if rows == 0 {
		return m.Block(0, 0, 0, m.Cols)
	}
	spanned := m.Block(first, 0, (rows-1)*stride+1, m.Cols)
	return View{spanned.data, rows, m.Cols, stride * m.Cols, 1}
}

// View is the whole matrix.
func (m Matrix) View() View { return m.Block(0, 0, m.Rows, m.Cols) }

// T is the transpose, which only the left factor of a product may be.
func (c View) T() View { return View{c.data, c.cols, c.rows, c.colStep, c.rowStep} }

// AddProduct adds a multiple of a times b to c, which must not overlap them.
func (c View) AddProduct(factor float64, a, b View) {
	if a.rows != c.rows || b.cols != c.cols || a.cols != b.rows || b.colStep != 1 || c.colStep != 1 {
		panic("dense: the shapes of a product do not fit")
	}
	if c.rows > 0 && c.cols > 0 && a.cols > 0 {
		addProduct(c, factor, a, b)
	}
}

func addProductPortable(c View, factor float64, a, b View) {
	for i := range c.rows {
		row := c.data[i*c.rowStep:][:c.cols]
		for k := range a.cols {
			weight := a.data[i*a.rowStep+k*a.colStep]
			if weight != 0 {
				floats.AddScaled(row, factor*weight, b.data[k*b.rowStep:][:c.cols])
			}
		}
	}
}
