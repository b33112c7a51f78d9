package prox

// An Entry describes an operator that Parse knows.
type Entry struct {
	Usage   string // the spec with its parameters named, such as "box(lo,hi)"
	Summary string
}

// Catalog lists the operators that Parse knows.
func Catalog() []Entry {
	entries := make([]Entry, len(table))
	for i, row := range table {
		entries[i] = Entry{row.usage, row.summary}
	}
	return entries
}

// A row's usage is also its grammar. It gives the name and the number of
// arguments; "..." allows any number from two up, and the parameters in
// wholeParameters take whole numbers.
type row struct {
	usage, summary string
	build          func(args []float64) Operator
}

var wholeParameters = []string{"size", "rows", "cols"}

var table = []row{
	{"none", "no penalty and no constraint",
		func([]float64) Operator { return None() }},
	{"l1(lambda)", "lambda times the sum of magnitudes",
		func(a []float64) Operator { return L1(a[0]) }},
	{"l2(lambda)", "lambda times the Euclidean norm, not squared",
		func(a []float64) Operator { return L2(a[0]) }},
	{"sql2(lambda)", "lambda times half the squared Euclidean norm",
		func(a []float64) Operator { return SquaredL2(a[0]) }},
	{"elasticnet(l1,l2)", "the sum of the l1 and sql2 penalties",
		func(a []float64) Operator { return ElasticNet(a[0], a[1]) }},
	{"groupl1(lambda,size)", "lambda times the sum of the Euclidean norms of consecutive groups",
		func(a []float64) Operator { return GroupL1(a[0], int(a[1])) }},
	{"nuclear(lambda,rows,cols)", "lambda times the sum of a row-major matrix's singular values",
		func(a []float64) Operator { return Nuclear(a[0], int(a[1]), int(a[2])) }},
	{"logbarrier(mu)", "minus mu times the sum of logarithms, which keeps coordinates positive",
		func(a []float64) Operator { return LogBarrier(a[0]) }},
	{"nonneg", "coordinates that are not negative",
		func([]float64) Operator { return NonNegative() }},
	{"box(lo,hi)", "every coordinate between lo and hi, which may be -inf and inf",
		func(a []float64) Operator { return Box(a[0], a[1]) }},
	{"l1ball(r)", "sum of magnitudes at most r",
		func(a []float64) Operator { return L1Ball(a[0]) }},
	{"l2ball(r)", "Euclidean norm at most r",
		func(a []float64) Operator { return L2Ball(a[0]) }},
	{"simplex", "coordinates that are not negative and sum to 1",
		func([]float64) Operator { return Simplex() }},
	{"cappedsimplex(cap)", "coordinates between 0 and cap that sum to 1",
		func(a []float64) Operator { return CappedSimplex(a[0]) }},
	{"halfspace(a1,...,an,b)", "inner product with a at most b",
		func(a []float64) Operator { return HalfSpace(a[:len(a)-1], a[len(a)-1]) }},
	{"hyperplane(a1,...,an,b)", "inner product with a equal to b",
		func(a []float64) Operator { return Hyperplane(a[:len(a)-1], a[len(a)-1]) }},
	{"spectralball(r,rows,cols)", "a row-major matrix whose singular values are at most r",
		func(a []float64) Operator { return SpectralBall(a[0], int(a[1]), int(a[2])) }},
}
