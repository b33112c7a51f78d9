package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMapMatchesPortableCode(t *testing.T) { eachSet(t, testMap[float32], testMap[float64]) }

func testMap[T Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	special := []float64{0, negativeZero, 1, -1, 1e-9, 30, -30, 80, -80, 700, -700, 1e4, -1e4, math.NaN(), math.Inf(1), math.Inf(-1)}
	input := func(n int) []T {
		values, _ := fenced[T](rng, n)
		for range n / 3 {
			values[rng.IntN(n)] = T(special[rng.IntN(len(special))])
		}
		return values
	}
	for op := range opCount {
		for _, n := range []int{1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 33, 100, 1001} {
			for repeat := range 3 {
				lengths := []int{n, n, n}
				if op < Scale && repeat < 2 {
					lengths[repeat] = 1
				}
				x, y, w := input(lengths[0]), input(lengths[1]), input(n)
				got, intact := fenced[T](rng, n)
				Map(op, got, x, y, w, 0.3, 0.01)
				want, best := make([]T, n), active
				active = [2]*instructionSet{portable, portable}
				Map(op, want, x, y, w, 0.3, 0.01)
				active = best
				for i := range got {
					scale := math.Abs(float64(want[i])) + 1e-30
					if op >= Axpy && op <= AxpyDifference { // a fused multiply-add cancels differently
						scale += math.Abs(float64(x[i%len(x)]))
					}
					if !near(float64(got[i]), float64(want[i]), 4*Epsilon[T]()*scale) || !intact() {
						t.Fatalf("op %d, length %d, x = %v, y = %v: got %v, want %v", op, n, x[i%len(x)], y[i%len(y)], got[i], want[i])
					}
				}
			}
		}
	}
}

func TestMapRowsIsMapOnEachRow(t *testing.T) { eachSet(t, testMapRows[float32], testMapRows[float64]) }

func testMapRows[T Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for op := range opCount {
		for range 10 {
			rows, columns := 1+rng.IntN(4), 1+rng.IntN(20)
			operand := func(mayRepeat bool) Matrix[T] {
				values, _ := fenced[T](rng, rows*(columns+2))
				if mayRepeat && rng.IntN(2) == 0 {
					return Matrix[T]{values, rng.IntN(3), 0}
				}
				return Matrix[T]{values, rng.IntN(columns + 3), 1}
			}
			x, y, w, got := operand(op < Scale), operand(true), operand(false), operand(false)
			got.Row = columns + rng.IntN(3)
			want := Matrix[T]{slices.Clone(got.Data), got.Row, 1}
			MapRows(op, rows, columns, &got, &x, &y, &w, 0.3, 0.01)
			for i := range rows {
				Map(op, want.row(i, columns), x.row(i, columns), y.row(i, columns), w.row(i, columns), 0.3, 0.01)
			}
			if !slices.EqualFunc(got.Data, want.Data, func(a, b T) bool { return near(float64(a), float64(b), 0) }) {
				t.Fatalf("op %d on %d×%d: got %v, want %v", op, rows, columns, got.Data, want.Data)
			}
		}
	}
}

func TestGateFollowsReLU(t *testing.T) { eachSet(t, testGate[float32], testGate[float64]) }

func testGate[T Float](t *testing.T) {
	x := []T{-2, T(negativeZero), 0, 3, -1e-30}
	Unary(ReLU, x, x)
	if want := []T{0, 0, 0, 3, 0}; !slices.Equal(x, want) {
		t.Errorf("ReLU = %v, want %v", x, want)
	}
	Binary(Gate, x, []T{7}, x)
	if want := []T{0, 7, 7, 7, 0}; !slices.Equal(x, want) {
		t.Errorf("Gate = %v, want %v", x, want)
	}
}
