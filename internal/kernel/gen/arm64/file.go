// Package arm64 emits NEON. Go's assembler lacks most of its floating-point
// instructions, so those are written as words, with Arm's mnemonics beside them.
package arm64

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/reg"
	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

// A File collects functions and their constants.
type File struct {
	text      strings.Builder
	constants []uint64 // each fills a vector
	function
}

// function is the one being emitted.
type function struct {
	*reg.Collection
	signature *gotypes.Signature
	lines     []line
	frame     int          // bytes of locals
	table     isa.Register // points at the constants, if any are read
	unpaired  *load
}

// A line is an instruction or a label.
type line struct {
	text        string // with a %d for each register
	registers   []isa.Register
	word        uint32 // if the text is Arm's and not Go's: its encoding with registers of 0
	label, jump string
}

// format writes a line, given the numbers of its registers. A word's are Rd, Rn and Rm, in that order.
func (l line) format(numbers map[reg.ID]int) string {
	if l.label != "" {
		return "\n" + l.label + ":"
	}
	text, word := l.text, l.word
	for i, r := range l.registers {
		text = strings.Replace(text, "%d", fmt.Sprint(numbers[r.ID()]), 1)
		word |= uint32(numbers[r.ID()]) << []int{0, 5, 16}[i]
	}
	if l.word == 0 {
		return "\t" + text + l.jump
	}
	return fmt.Sprintf("\tWORD $0x%08x // %s", word, text)
}

// emit adds an instruction that Go's assembler knows.
func (f *File) emit(text string, registers ...isa.Register) {
	f.add(line{text: text, registers: registers})
}

func (f *File) add(l line) { f.lines, f.unpaired = append(f.lines, l), nil }

// encode adds one that it may not know, and that changes nothing but a vector.
func (f *File) encode(word uint32, mnemonic string, registers ...isa.Register) {
	f.lines = append(f.lines, line{text: mnemonic, registers: registers, word: word})
}

func (f *File) Function(name, signature string, body func()) {
	parsed, err := gotypes.ParseSignature(signature)
	if err != nil {
		panic(err)
	}
	f.function = function{Collection: reg.NewCollection(), signature: parsed}
	body()
	f.emit("RET")
	if f.table != nil {
		f.lines = slices.Insert(f.lines, 0, line{text: "MOVD $constants<>(SB), R%d", registers: []isa.Register{f.table}})
	}
	fmt.Fprintf(&f.text, "\n// func %s%s\nTEXT ·%[1]s(SB), NOSPLIT, $%[3]d-%[4]d\n", name, parsed, f.frame, parsed.Bytes())
	numbers := allocate(f.lines)
	for _, l := range f.lines {
		fmt.Fprintln(&f.text, l.format(numbers))
	}
}

// constant returns the place of a vector full of bits.
func (f *File) constant(bits uint64) isa.Mem {
	if !slices.Contains(f.constants, bits) {
		f.constants = append(f.constants, bits)
	}
	if f.table == nil {
		f.table = f.GP64()
	}
	return isa.Mem{Base: f.table, Disp: vectorBytes * slices.Index(f.constants, bits)}
}

// Assembly returns the functions and constants in Go's assembly language.
func (f *File) Assembly() string {
	var data strings.Builder
	for i := range 2 * len(f.constants) {
		fmt.Fprintf(&data, "DATA constants<>+%d(SB)/8, $0x%016x\n", 8*i, f.constants[i/2])
	}
	return fmt.Sprintf("#include \"textflag.h\"\n\n%sGLOBL constants<>(SB), RODATA|NOPTR, $%d\n%s", &data, vectorBytes*len(f.constants), &f.text)
}
