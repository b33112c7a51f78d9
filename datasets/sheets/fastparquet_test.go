package sheets_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/datasets"
)

// testdata/stamps.py has fastparquet write the files. One row group has only a null.
func stampsAs(t *testing.T, times string) []byte {
	t.Helper()
	file, err := os.ReadFile("testdata/stamps_" + times + ".parquet")
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func only(name string) datasets.ReadOptions {
	return datasets.ReadOptions{Mixed: true, KeepGaps: true, Columns: []string{name}}
}

func TestTimestampsOfFastparquet(t *testing.T) {
	want := strings.Repeat("|2024-02-29 12:00:00||1969-07-20 20:17:00", 4) + ";"
	for _, times := range []string{"int96", "int64"} {
		for _, name := range []string{"optional", "required"} {
			expect(t, outcome(t, stampsAs(t, times), only(name)), name+want)
		}
		expect(t, outcome(t, stampsAs(t, times), only("span")), "span|0||-19946.6")
	}
	expect(t, outcome(t, stampsAs(t, "int64"), only("coarse")), "coarse"+want)
	expect(t, outcome(t, stampsAs(t, "int96"), only("coarse")), "coarse|1970-01-20", `"coarse" has dates in 1970`)

	stored := only("required")
	stored.Rules = 1
	expect(t, outcome(t, stampsAs(t, "int64"), stored), "required|2024-02-29 12:00:00|1677-09-21")
}

func TestDamagedTimestampsLoseNoRows(t *testing.T) {
	const firstPageBytes = 80
	sound := stampsAs(t, "int96")
	for at := range firstPageBytes {
		file := slices.Clone(sound)
		file[len("PAR1\x15")+at] ^= 0x14
		if got := outcome(t, file, only("optional")); !strings.HasPrefix(got, "error") && strings.Count(got, "|") != 12 {
			t.Errorf("with byte %d changed: got %s", at, got)
		}
	}
}
