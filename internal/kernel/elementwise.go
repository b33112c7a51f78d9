package kernel

import "math"

// Op is a function of the elements x, y and w and the coefficients a and b.
type Op int

// Comparisons give 1 or 0. ReLU and Gate share a convention: ReLU gives −0 for
// a negative input, so its output alone tells Gate where a gradient passes.
const (
	Add       Op = iota // x + y
	Sub                 // x − y
	Mul                 // x · y
	Div                 // x / y
	Pow                 // xʸ
	Equal               // x = y
	NotEqual            // x ≠ y
	AtLeast             // x ≥ y
	Greater             // x > y
	Gate                // x, or 0 where y has its sign bit set
	LeakyGate           // x, or a·x where y has its sign bit set
	Max                 // NaN if x or y is
	Min                 // likewise
	Mark                // the lesser of a and w where x = y, and w elsewhere
	AddMarked           // x + y where w = a, and x elsewhere

	Axpy           // x + a·y
	MeanSquare     // x + a(y² + b − x)
	AxpyProduct    // x + a·y·w
	AxpyDifference // x + a(y − w)

	Scale       // a·x
	InverseRoot // a / (√x + b)
	Neg
	Abs
	ReLU
	LeakyReLU // max(x, a·x)
	Sqrt
	Exp
	Sigmoid
	Tanh
	Softplus
	Log
	Log1p
	Log2
	Expm1
	Sin
	Cos
	Sign    // 0 at 0
	SignBit // ±1, even at ±0
	Ceil
	Floor
	opCount
)

type mapKernel func(dst, x, y, w *byte, size, xStep, yStep int, a, b float64, rows, dstRow, xRow, yRow, wRow int)

// shortest is the length below which Go code beats a call into assembly.
const shortest = 4

// Unary sets dst[i] = op(x[i]).
func Unary[T Float](op Op, dst, x []T) { Map(op, dst, x, x, x, 0, 0) }

// Binary sets dst[i] = op(x[i], y[i]). An x or y of length 1 is repeated.
func Binary[T Float](op Op, dst, x, y []T) { Map(op, dst, x, y, dst, 0, 0) }

// Map sets dst[i] = op(x[i], y[i], w[i], a, b). An op of several inputs repeats
// an x or y of length 1. Inputs may be dst itself, but may not overlap it otherwise.
func Map[T Float](op Op, dst, x, y, w []T, a, b float64) {
	n := len(dst)
	if n == 0 {
		return
	}
	xStep, yStep := min(len(x)-1, 1), min(len(y)-1, 1)
	if op >= Scale {
		xStep, yStep, y, w = 1, 1, x, x
	}
	_, _, _ = x[(n-1)*xStep], y[(n-1)*yStep], w[n-1]
	if set := setFor[T](); set.elementwise[op] != nil && n >= shortest {
		set.elementwise[op](address(dst), address(x), address(y), address(w), n*sizeOf[T](), xStep*set.step, yStep*set.step, a, b, 1, 0, 0, 0, 0)
	} else if op >= Scale {
		mapUnary(op, dst, x[:n], T(a), T(b))
	} else {
		mapSeveral(op, dst, x, y, w[:n], xStep, yStep, T(a), T(b))
	}
}

// MapRows is Map on each row of some matrices. Their Col is 1, or 0 where Map would repeat an element.
func MapRows[T Float](op Op, rows, columns int, dst, x, y, w *Matrix[T], a, b float64) {
	if op >= Scale {
		y, w = x, x
	}
	set, size := setFor[T](), sizeOf[T]()
	if set.elementwise[op] == nil || columns < shortest {
		for i := range rows {
			Map(op, dst.row(i, columns), x.row(i, columns), y.row(i, columns), w.row(i, columns), a, b)
		}
		return
	}
	for _, m := range [...]*Matrix[T]{dst, x, y, w} {
		_ = &m.Data[(rows-1)*m.Row+(columns-1)*m.Col]
	}
	set.elementwise[op](address(dst.Data), address(x.Data), address(y.Data), address(w.Data), columns*size, x.Col*set.step, y.Col*set.step, a, b,
		rows, dst.Row*size, x.Row*size, y.Row*size, w.Row*size)
}

// mapSeveral spells each loop out, since Go does not inline a function argument.
func mapSeveral[T Float](op Op, dst, x, y, w []T, xStep, yStep int, a, b T) {
	switch op {
	case Add:
		for i := range dst {
			dst[i] = x[i*xStep] + y[i*yStep]
		}
	case Sub:
		for i := range dst {
			dst[i] = x[i*xStep] - y[i*yStep]
		}
	case Mul:
		for i := range dst {
			dst[i] = x[i*xStep] * y[i*yStep]
		}
	case Div:
		for i := range dst {
			dst[i] = x[i*xStep] / y[i*yStep]
		}
	case Gate:
		for i := range dst {
			dst[i] = gate(x[i*xStep], y[i*yStep])
		}
	case LeakyGate:
		for i := range dst {
			dst[i] = x[i*xStep] * [2]T{1, a}[math.Float64bits(float64(y[i*yStep]))>>63]
		}
	case Max:
		for i := range dst {
			dst[i] = max(x[i*xStep], y[i*yStep])
		}
	case Min:
		for i := range dst {
			dst[i] = min(x[i*xStep], y[i*yStep])
		}
	case Mark:
		for i := range dst {
			dst[i] = either(x[i*xStep] == y[i*yStep], min(a, w[i]), w[i])
		}
	case AddMarked:
		for i := range dst {
			dst[i] = x[i*xStep] + either(w[i] == a, y[i*yStep], 0)
		}
	case Axpy:
		for i := range dst {
			dst[i] = x[i*xStep] + a*y[i*yStep]
		}
	case MeanSquare:
		for i := range dst {
			mean, value := x[i*xStep], y[i*yStep]
			dst[i] = mean + a*(value*value+b-mean)
		}
	case AxpyProduct:
		for i := range dst {
			dst[i] = x[i*xStep] + a*(y[i*yStep]*w[i])
		}
	case AxpyDifference:
		for i := range dst {
			dst[i] = x[i*xStep] + a*(y[i*yStep]-w[i])
		}
	default:
		f := binaryFunctions[op]
		for i := range dst {
			dst[i] = T(f(float64(x[i*xStep]), float64(y[i*yStep])))
		}
	}
}

func mapUnary[T Float](op Op, dst, x []T, a, b T) {
	dst = dst[:len(x)]
	switch op {
	case Scale:
		for i, v := range x {
			dst[i] = a * v
		}
	case InverseRoot:
		for i, v := range x {
			dst[i] = a / (T(math.Sqrt(float64(v))) + b)
		}
	case Neg:
		for i, v := range x {
			dst[i] = -v
		}
	case ReLU:
		for i, v := range x {
			dst[i] = relu(v)
		}
	case LeakyReLU:
		for i, v := range x {
			dst[i] = max(v+0, a*v)
		}
	default:
		f := unaryFunctions[op]
		for i, v := range x {
			dst[i] = T(f(float64(v)))
		}
	}
}

var negativeZero = math.Copysign(0, -1)

// relu adds 0 to turn an input of −0, which is not negative, into +0.
func relu[T Float](x T) T { return max(x+0, T(negativeZero)) }

// gate masks bits instead of branching, since signs are unpredictable.
func gate[T Float](x, y T) T {
	negative := uint64(int64(math.Float64bits(float64(y))) >> 63)
	return T(math.Float64frombits(math.Float64bits(float64(x)) &^ negative))
}

func either[T Float](holds bool, yes, no T) T {
	if holds {
		return yes
	}
	return no
}

func indicator(holds bool) float64 { return either(holds, 1.0, 0) }

var binaryFunctions = [opCount]func(x, y float64) float64{
	Pow:      math.Pow,
	Equal:    func(x, y float64) float64 { return indicator(x == y) },
	NotEqual: func(x, y float64) float64 { return indicator(x != y) },
	AtLeast:  func(x, y float64) float64 { return indicator(x >= y) },
	Greater:  func(x, y float64) float64 { return indicator(x > y) },
}

var unaryFunctions = [opCount]func(float64) float64{
	Abs: math.Abs, Sqrt: math.Sqrt, Exp: math.Exp, Tanh: math.Tanh,
	Log: math.Log, Log1p: math.Log1p, Log2: math.Log2, Expm1: math.Expm1,
	Sin: math.Sin, Cos: math.Cos, Ceil: math.Ceil, Floor: math.Floor,
	Sigmoid:  func(x float64) float64 { return 1 / (1 + math.Exp(-x)) },
	Softplus: func(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) },
	SignBit:  func(x float64) float64 { return math.Copysign(1, x) },
	Sign: func(x float64) float64 {
		if x == 0 || math.IsNaN(x) {
			return x
		}
		return math.Copysign(1, x)
	},
}
