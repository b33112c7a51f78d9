package datasets_test

import (
	"errors"
	"fmt"
	"io/fs"
	"log"
	"strings"
	"testing"

	"github.com/saddle/saddle/datasets"
)

// The file has a title, semicolons, decimal commas, a text column and a missing value.
func ExampleReadTable() {
	opts := datasets.ReadOptions{Columns: []string{"rain", "yield"}}
	_, err := datasets.ReadTable("testdata/harvest.csv", opts)
	fmt.Println(err)

	opts.DropIncomplete = errors.Is(err, datasets.ErrIncomplete)
	table, err := datasets.ReadTable("testdata/harvest.csv", opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Columns, table.Values, table.Dropped)
	// Output:
	// testdata/harvest.csv: line 5, column "Rain": incomplete row: the value is "n/a"
	// [Rain Yield] [12.5 1204.5 8.25 1050] 1
}

func TestReadTableRefusesBadArguments(t *testing.T) {
	if _, err := datasets.ReadTable("testdata/absent.csv", datasets.ReadOptions{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("absent file: got %v", err)
	}
	for _, opts := range []datasets.ReadOptions{{Decimal: "coma"}, {Header: "Yes"}} {
		if _, err := datasets.ReadTable("testdata/harvest.csv", opts); !strings.Contains(fmt.Sprint(err), "did you mean") {
			t.Errorf("%+v: got %v", opts, err)
		}
	}
}

func TestTableIndex(t *testing.T) {
	table := datasets.Table{Columns: []string{"ph", "PH", "Yield"}}
	for name, want := range map[string]string{
		"PH":    "1 <nil>",
		"yield": "2 <nil>",
		"pH":    `-1 more than one column is called "pH"`,
		"yeild": `-1 unknown column "yeild"; did you mean "Yield"?`,
	} {
		if got := fmt.Sprint(table.Index(name)); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}
