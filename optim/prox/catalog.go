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
	{"box(lo,hi)", "every coordinate between lo and hi, which may be -inf and inf",
		func(a []float64) Operator { return Box(a[0], a[1]) }},
	{"l2ball(r)", "Euclidean norm at most r",
		func(a []float64) Operator { return L2Ball(a[0]) }},
	{"simplex", "coordinates that are not negative and sum to 1",
		func([]float64) Operator { return Simplex() }},
	{"cappedsimplex(cap)", "coordinates between 0 and cap that sum to 1",
		func(a []float64) Operator { return CappedSimplex(a[0]) }},
}
