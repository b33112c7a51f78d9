package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/kernel/gen/arm64"
)

func TestWordsEncodeTheirMnemonics(t *testing.T) {
	assembler := exec.Command("llvm-mc"+os.Getenv("LLVM"), "-triple=aarch64", "-show-encoding")
	if assembler.Err != nil && os.Getenv("CI") == "" {
		t.Skip(assembler.Err)
	}
	var file arm64.File
	emit(file.Set, neon)
	words := regexp.MustCompile(`WORD \$0x(\w+) // (.*)`).FindAllStringSubmatch(file.Assembly(), -1)
	if len(words) == 0 || len(words) != strings.Count(file.Assembly(), "WORD") {
		t.Fatalf("%d of %d words have a mnemonic", len(words), strings.Count(file.Assembly(), "WORD"))
	}
	var source strings.Builder
	for _, word := range words {
		fmt.Fprintln(&source, word[2])
	}
	assembler.Stdin, assembler.Stderr = strings.NewReader(source.String()), t.Output()
	listing, err := assembler.Output()
	if err != nil {
		t.Fatal(err)
	}
	encodings := regexp.MustCompile(`encoding: \[0x(..),0x(..),0x(..),0x(..)\]`).FindAllStringSubmatch(string(listing), -1)
	if len(encodings) != len(words) {
		t.Fatalf("llvm-mc gave %d encodings for %d mnemonics", len(encodings), len(words))
	}
	for i, bytes := range encodings {
		if want := bytes[4] + bytes[3] + bytes[2] + bytes[1]; words[i][1] != want {
			t.Fatalf("%s is written as %s, but llvm-mc has %s", words[i][2], words[i][1], want)
		}
	}
}
