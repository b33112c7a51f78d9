package sheets_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/sheets"
)

// payoffIn reads a file's bytes, and returns its first row, labels, direction and notes, or the error.
func payoffIn(t *testing.T, file []byte, sheet string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "payoff")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	p, err := sheets.ReadPayoff(path, sheet, datasets.PayoffOptions{})
	if err != nil {
		return "error " + err.Error()
	}
	return fmt.Sprint(p.Matrix.At(0, 0), p.Matrix.At(0, 1), p.Labels, p.RowsMaximize, p.Notes)
}

func TestPayoffs(t *testing.T) {
	hiddenMargin := `<cols><col min="4" max="4" hidden="1"/></cols>` + rowsOf("move|L|R|Row min", "T|3|-1/2|-0.5", "B|-2|4|-2")
	expect(t, payoffIn(t, book{sheet: hiddenMargin}.bytes(), "S"), "3 -0.5 [[T B] [L R]] false", "hidden", "margins")
	expect(t, payoffIn(t, book{sheet: rowsOf("3,-3|-1,1", "-2,2|4,-4")}.bytes(), ""), "3 -1 [[] []] true")

	type row struct{ Left, Right, Bid int }
	indexed := parquetOf(t, []row{{3, -1, 10}, {-2, 4, 20}}, parquet.KeyValueMetadata("pandas", `{"index_columns": ["Bid"]}`))
	expect(t, payoffIn(t, indexed, ""), "3 -1 [[10 20] [Left Right]] false []")
	twoLevels := parquetOf(t, []row{{3, 7, 10}, {-2, 4, 20}}, parquet.KeyValueMetadata("pandas", `{"index_columns": ["Right", "Bid"]}`))
	expect(t, payoffIn(t, twoLevels, ""), "error", "more than one level")
	expect(t, payoffIn(t, []byte("3,-1\n-2,4\n"), "S"), "error", "has no sheet")
}
