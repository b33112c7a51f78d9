package scaling

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/models/internal/dense"
)

// written returns every entry of a centred matrix, times the roots of its row's and its column's step scale.
func written(c Centred, rowSteps, columnSteps []float64) *mat.Dense {
	rows, columns := c.Stored.Dims()
	left, right, m := roots(rowSteps, rows), roots(columnSteps, columns), mat.NewDense(rows, columns, nil)
	m.Apply(func(i, j int, _ float64) float64 { return left[i] * (c.Stored.At(i, j) - c.takenOff(i, j)) * right[j] }, m)
	return m
}

func fromRows(rows ...[]float64) *linear.Matrix {
	return linear.View(len(rows), len(rows[0]), slices.Concat(rows...))
}

func TestThePartsAddUpToThePayoff(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 100 {
		rows, columns := 1+rng.IntN(9), 1+rng.IntN(9)
		a := linear.View(rows, columns, awkward(rng, rows*columns))
		p := Split(a)
		mixed := written(p.Mixed, nil, nil)
		for k, entry := range a.Values() {
			i, j := k/columns, k%columns
			if sum := p.Constant + p.Rows[i] + p.Columns[j] + mixed.At(i, j); math.Abs(sum-entry) > 1e-13*largest(a.Values()) {
				t.Fatalf("trial %d: the parts of %v add up to %v", trial, entry, sum)
			}
			if mean := math.Abs(mat.Sum(mixed.RowView(i))) + math.Abs(mat.Sum(mixed.ColView(j))); !p.Lopsided && mean > 1e-12*largest(a.Values()) {
				t.Fatalf("trial %d: a line keeps a mean of %v", trial, mean)
			}
		}
	}
}

func TestTheSizeIsThatOfWhatDecidesTheGame(t *testing.T) {
	for name, c := range map[string]struct {
		payoff      *linear.Matrix
		least, most float64
		lopsided    bool
	}{
		"matching pennies":     {fromRows([]float64{1, -1}, []float64{-1, 1}), 1, 1, false},
		"with a huge constant": {fromRows([]float64{1e9 + 1, 1e9 - 1}, []float64{1e9 - 1, 1e9 + 1}), 1, 1, false},
		"a forbidden move":     {fromRows([]float64{3, -1}, []float64{-2, 1}, []float64{1e9, 0}), 1, 5, true},
		"moves nobody need make": {fromRows([]float64{1, -1}, []float64{-1, 1}, []float64{7e6, 1e6}, []float64{2e6, 9e6},
			[]float64{3e6, 8e6}, []float64{9e6, 1e6}, []float64{4e6, 6e6}), 1, 20, true},
		"no interaction, in decimals": {fromRows([]float64{0.1, 0.3}, []float64{0.7, 0.9}), 0.1, 0.7, false},
		"all the same":                {fromRows([]float64{5, 5}), 1, 1, false},
	} {
		if p := Split(c.payoff); p.Size < c.least || p.Size > c.most || p.Lopsided != c.lopsided {
			t.Errorf("%s: the size is %v, and lopsided is %v", name, p.Size, p.Lopsided)
		}
	}
}

func TestOnlyTheMoveThatRisksAHugeLossIsCautious(t *testing.T) {
	p := Split(fromRows([]float64{3, -1, 0}, []float64{-2, 1, -1e150}, []float64{1e6, 0, 1}))
	rows, columns := p.Caution()
	if !floats.EqualApprox(rows, []float64{1, 1, p.Size / 1e6}, 1e-9) || !slices.Equal(columns, []float64{1, 1, leastFactor}) {
		t.Errorf("the factors are %v and %v", rows, columns)
	}
}

func TestEquilibratingEvensOutTheLengths(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 20 {
		rows, columns := 10+rng.IntN(20), 10+rng.IntN(20)
		a := dense.Random(rows, columns, rng.NormFloat64)
		for i := range rows {
			floats.Scale(math.Pow(10, 6*rng.Float64()), a.Row(i))
		}
		clear(a.Row(0))
		rowSteps, columnSteps := Centred{Stored: a.Operator()}.Equilibrate(dense.Filled(rows, 1), dense.Filled(columns, 1))
		scaled, lengths := written(Centred{Stored: a.Operator()}, rowSteps, columnSteps), []float64{}
		for i := 1; i < rows; i++ {
			lengths = append(lengths, mat.Norm(scaled.RowView(i), 2))
		}
		if spread := slices.Max(lengths) / slices.Min(lengths); spread > 2.5 || rowSteps[0] != 1 {
			t.Errorf("trial %d: the lengths differ by a factor of %v, and an empty row has the scale %v", trial, spread, rowSteps[0])
		}
	}
}

// mostlyZeros returns a matrix of one of several kinds, some with a full row and column, and some with empty ones.
func mostlyZeros(rng *rand.Rand, kind int) dense.Matrix {
	n := 30 + rng.IntN(30)
	a := dense.Zeros(n+rng.IntN(2), n+kind%2*rng.IntN(20))
	for i := range n {
		switch row := a.Row(i); kind {
		case 0:
			row[i] = 1
		case 1:
			row[rng.IntN(n)], row[rng.IntN(n)] = rng.Float64(), rng.Float64()
		case 2: // every mean is 0
			row[(i+1)%n], row[(i+n-1)%n] = 0.1, -0.1
		case 3:
			row[rng.IntN(n)], row[0], a.Row(0)[i] = rng.NormFloat64(), 5+rng.Float64(), -3
		case 4: // there is no interaction
			row[0]--
			a.Row(0)[i]++
		case 5:
			row[rng.IntN(n)], a.Row(3)[5] = rng.NormFloat64(), 1e7
		}
	}
	return a
}

func TestASparsePayoffIsScaledAsADenseOneIs(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 70 {
		a := mostlyZeros(rng, trial%7)
		floats.Scale(math.Pow(10, 60*rng.Float64()-30), a.Data)
		sparse, err := linear.FromValues(a.Rows, a.Columns, a.Data)
		if err != nil {
			t.Fatal(err)
		}
		got, want := Split(sparse), Split(a.Operator())
		if !got.Mixed.Stored.IsSparse() || got.Lopsided != want.Lopsided || !scalar.EqualWithinRel(got.Size, want.Size, 1e-9) {
			t.Fatalf("trial %d: the size is %v, want %v", trial, got.Size, want.Size)
		}
		rowSteps, columnSteps := got.Mixed.Equilibrate(got.Caution())
		wantRows, wantColumns := want.Mixed.Equilibrate(want.Caution())
		if !floats.EqualApprox(slices.Concat(rowSteps, columnSteps), slices.Concat(wantRows, wantColumns), 1e-6) {
			t.Fatalf("trial %d: the step scales are\n%v, want\n%v", trial, rowSteps, wantRows)
		}
		var svd mat.SVD
		svd.Factorize(written(want.Mixed, wantRows, wantColumns), mat.SVDNone)
		top := svd.Values(nil)[0]
		if norm, calls := got.Mixed.Norm(rowSteps, columnSteps); (calls == 0) != (top == 0) || calls > 0 && !scalar.EqualWithinRel(norm, top, 1e-6) {
			t.Fatalf("trial %d: the norm is %v after %d calls, want %v", trial, norm, calls, top)
		}
	}
}

func TestASampleGivesTheSizeOfALargeSparsePayoff(t *testing.T) {
	const n = 400
	rng := rand.New(rand.NewPCG(4, 4))
	random, cycle := dense.Zeros(n, n), dense.Zeros(n, n)
	for i := range n {
		random.Row(i)[rng.IntN(n)], cycle.Row(i)[(i+1)%n], cycle.Row(i)[(i+n-1)%n] = rng.NormFloat64(), 2, -2
	}
	corner := dense.Zeros(n, n)
	copy(corner.Row(0), []float64{1, -1})
	copy(corner.Row(1), []float64{-1, 1})
	for _, a := range []dense.Matrix{random, cycle, corner} {
		sparse, _ := linear.FromValues(n, n, a.Data)
		if got, want := Split(sparse).Size, Split(a.Operator()).Size; !scalar.EqualWithinRel(got, want, 0.1) {
			t.Errorf("the size is %v, want %v", got, want)
		}
	}
}
