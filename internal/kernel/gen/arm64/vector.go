package arm64

import (
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

const vectorBytes = 16

type set struct {
	*File
	isa.Shape
}

// Set returns NEON for elements of a shape, which emits into f.
func (f *File) Set(shape isa.Shape) isa.Set { return set{f, shape} }

// An instruction is an encoding with registers of 0, and Arm's mnemonic. In that, T stands
// for the lanes, as in 4s, and E for one of them. Two bits of the word give their size.
type instruction struct {
	word     uint32
	mnemonic string
	lane     int // its bytes, if they are not an element's
}

const threeVectors = " v%d.T, v%d.T, v%d.T"

var instructions = map[isa.Op]instruction{
	isa.Add:      {0x4e20d400, "fadd" + threeVectors, 0},
	isa.Sub:      {0x4ea0d400, "fsub" + threeVectors, 0},
	isa.Mul:      {0x6e20dc00, "fmul" + threeVectors, 0},
	isa.Div:      {0x6e20fc00, "fdiv" + threeVectors, 0},
	isa.Max:      {0x4e20f400, "fmax" + threeVectors, 0},
	isa.Min:      {0x4ea0f400, "fmin" + threeVectors, 0},
	isa.Equal:    {0x4e20e400, "fcmeq" + threeVectors, 0},
	isa.AtLeast:  {0x6e20e400, "fcmge" + threeVectors, 0},
	isa.Greater:  {0x6ea0e400, "fcmgt" + threeVectors, 0},
	isa.And:      {0x4e201c00, "and" + threeVectors, 1},
	isa.Or:       {0x4ea01c00, "orr" + threeVectors, 1},
	isa.Xor:      {0x6e201c00, "eor" + threeVectors, 1},
	isa.ZipLow4:  {0x4e003800, "zip1" + threeVectors, 4},
	isa.ZipHigh4: {0x4e007800, "zip2" + threeVectors, 4},
	isa.ZipLow8:  {0x4e003800, "zip1" + threeVectors, 8},
	isa.ZipHigh8: {0x4e007800, "zip2" + threeVectors, 8},
}

var (
	mulAdd       = instruction{0x4e20cc00, "fmla" + threeVectors, 0}
	addPairs     = instruction{0x6e20d400, "faddp" + threeVectors, 0}
	squareRoot   = instruction{0x6ea1f800, "fsqrt v%d.T, v%d.T", 0}
	isZero       = instruction{0x4ea0d800, "fcmeq v%d.T, v%d.T, #0.0", 0}
	hasSignBit   = instruction{0x4ea0a800, "cmlt v%d.T, v%d.T, #0", 0}
	not          = instruction{0x6e205800, "mvn v%d.T, v%d.T", 1}
	andNot       = instruction{0x4e601c00, "bic" + threeVectors, 1}
	insertIf     = instruction{0x6ea01c00, "bit" + threeVectors, 1}
	addBytePairs = instruction{0x4e20bc00, "addp" + threeVectors, 1}
)

func evenLanes(bytes int) instruction { return instruction{0x4e001800, "uzp1" + threeVectors, bytes} }

// withLanes spells out T and E for lanes of a size.
func withLanes(text string, bytes int) string {
	lanes := map[int]string{1: "16b", 2: "8h", 4: "4s", 8: "2d"}[bytes]
	return strings.NewReplacer("T", lanes, "E", lanes[len(lanes)-1:]).Replace(text)
}

func (s set) run(i instruction, registers ...isa.Register) {
	size := bits.TrailingZeros(uint(i.lane))
	if i.lane == 0 {
		i.lane, size = s.Element, s.Element/8
	}
	s.encode(i.word|uint32(size)<<22, withLanes(i.mnemonic, i.lane), registers...)
}

// result runs an instruction into a new vector.
func (s set) result(i instruction, inputs ...isa.Register) isa.Vector {
	v := s.Vector()
	s.run(i, append([]isa.Register{v}, inputs...)...)
	return v
}

// pick chooses Go's text for the set's elements.
func (s set) pick(single, double string) string { return []string{single, double}[s.Element/8] }

func (s set) Vector() isa.Vector              { return s.XMM() }
func (s set) Sqrt(x isa.Vector) isa.Vector    { return s.result(squareRoot, x) }
func (s set) AddProduct(sum, x, y isa.Vector) { s.run(mulAdd, sum, x, y) }

func (s set) Zero() isa.Vector {
	v := s.Vector()
	s.encode(0x6f00e400, "movi v%d.2d, #0", v)
	return v
}

// spread copies the first lane of v to the others.
func (s set) spread(v isa.Vector) isa.Vector {
	s.emit(s.pick("VDUP V%d.S[0], V%d.S4", "VDUP V%d.D[0], V%d.D2"), v, v)
	return v
}

func (s set) ShiftLanes(bits int, v isa.Vector) {
	s.emit("VSHL $"+strconv.Itoa(bits)+s.pick(", V%d.S4, V%d.S4", ", V%d.D2, V%d.D2"), v, v)
}

func (s set) AddTimes(sum isa.Vector, x isa.Operand, factor isa.Vector) {
	if from, ok := x.(isa.Mem); ok {
		x = s.Load(from)
	}
	s.AddTimesLane(sum, x.(isa.Vector), factor, 0)
}

func (s set) AddTimesLane(sum, x, factors isa.Vector, lane int) {
	quarter := uint32(lane * s.Element / 4)
	s.run(instruction{0x4f801000 | quarter/2<<11 | quarter%2<<21, "fmla v%d.T, v%d.T, v%d.E[" + strconv.Itoa(lane) + "]", 0}, sum, x, factors)
}

func (s set) Apply(op isa.Op, dst, x, y isa.Vector) {
	if op == isa.NotEqual {
		s.run(not, dst, s.result(instructions[isa.Equal], x, y))
	} else {
		s.run(instructions[op], dst, x, y)
	}
}

func (s set) WhereNegative(v, signs, other isa.Vector) {
	s.run(insertIf, v, other, s.result(hasSignBit, signs))
}

// Nonzeros narrows each comparison to a byte, keeps one bit of that, and adds up every eight.
func (s set) Nonzeros(row isa.Register) isa.Register {
	var zeros func(first, lane int) isa.Vector
	zeros = func(first, lane int) isa.Vector {
		if lane == s.Element {
			return s.result(isZero, s.Load(isa.Mem{Base: row, Disp: first * s.Element}))
		}
		return s.result(evenLanes(lane), zeros(first, 2*lane), zeros(first+vectorBytes/(2*lane), 2*lane))
	}
	weights := s.Load(s.constant(0x8040201008040201))
	weighted := func(first int) isa.Vector { return s.result(andNot, weights, zeros(first, 1)) }
	sums := s.result(addBytePairs, s.result(addBytePairs, weighted(0), weighted(16)), s.result(addBytePairs, weighted(32), weighted(48)))
	mask := s.GP64()
	s.emit("FMOVD F%d, R%d", s.result(addBytePairs, sums, sums), mask)
	return mask
}

// totals adds neighbouring lanes until each of sums is one lane.
func (s set) totals(sums []isa.Vector) []isa.Vector {
	for lanes := s.Lanes(); lanes > 1; lanes /= 2 {
		var halved []isa.Vector
		for pair := range slices.Chunk(sums, 2) {
			halved = append(halved, s.result(addPairs, pair[0], pair[len(pair)-1]))
		}
		sums = halved
	}
	return sums
}

func (s set) StoreTotals(sums []isa.Vector, to isa.Mem) {
	for i, v := range s.totals(sums) {
		s.storeFirst(min(len(sums)*s.Element, vectorBytes), v, to.Offset(i*vectorBytes))
	}
}

func (s set) AddTotal(v isa.Vector, to isa.Mem) {
	s.storeFirst(s.Element, s.result(instructions[isa.Add], s.totals([]isa.Vector{v})[0], s.Factor(to)), to)
}
