package delimited

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/saddle/saddle/datasets/internal/payoff"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/internal/text"
)

// ReadPayoff reads a payoff table. The separator is given, or is 0 to have it found.
func ReadPayoff(raw *bufio.Reader, opts payoff.Options, separator byte) (*payoff.Payoff, error) {
	decoded, err := text.NewReader(raw, opts.Encoding)
	if err != nil {
		return nil, err
	}
	rest := bufio.NewReaderSize(decoded, raw.Size())
	head, err := readHead(rest)
	if err != nil {
		return nil, err
	}
	if opts.Verbatim && opts.Margins == "" {
		opts.Margins = "no"
	}
	_, err = rest.Peek(1) // another error comes again with the rows
	headIsAll := err == io.EOF
	lines := bytes.Split(head, []byte("\n"))
	if rule := findMarkdownRule(lines); rule >= 0 && separator == 0 {
		if !headIsAll {
			return nil, fmt.Errorf("is a Markdown table of more than %d lines; save it as CSV", headLines)
		}
		var header string
		head, header = plainMarkdown(lines, rule)
		separator, opts.Header = '|', cmp.Or(opts.Header, header)
	}
	surveyed := firstLines(head)
	plan, err := planPayoff(surveyed, headIsAll && len(surveyed) == len(head), opts, separator)
	if err != nil {
		return nil, err
	}
	r := payoffReader{
		payoffPlan: plan,
		lastDigits: map[[2]int]float64{},
		records:    recordReader{r: bufio.NewReaderSize(io.MultiReader(bytes.NewReader(head), rest), raw.Size()), separator: plan.separator},
	}
	table, err := r.readAll()
	if err != nil {
		return nil, err
	}
	table.Notes = append(table.Notes, assumptions(r.cells.numbers, decoded)...)
	if opts.Margins != "no" {
		if err := table.DropMargins(opts.Margins == "yes"); err != nil {
			return nil, err
		}
	}
	if !opts.Verbatim {
		table.NoteSplitPairs()
	}
	return table.Payoff()
}

// firstLines shortens the head of a wide table, since a survey of it all takes as long as reading a million payoffs.
func firstLines(head []byte) []byte {
	const enoughBytes, fewestLines = 64 << 10, 8
	length, lines := 0, 0
	for line := range bytes.Lines(head) {
		if length >= enoughBytes && lines >= fewestLines {
			break
		}
		length += len(line)
		if len(line) > 1 {
			lines++
		}
	}
	return head[:length]
}

// A payoffReader streams the rows of a payoff table.
type payoffReader struct {
	*payoffPlan
	records    recordReader
	lastDigits map[[2]int]float64 // as in payoff.Table
}

func (r *payoffReader) readAll() (*payoff.Table, error) {
	t := &payoff.Table{Columns: len(r.columns), Notes: r.notes, LastDigits: r.lastDigits}
	t.Labels[1] = r.columnLabels()
	var firsts, seconds [][]float64 // joined once, which copies less than growing a slice does
	for {
		if err := r.records.next(); err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		if r.records.line < r.dataLine {
			continue
		}
		t.Rows++
		if err := checkGrowth(t.Rows, t.Columns); err != nil {
			return nil, err
		}
		cells, label := joinPairs(r.records.text, r.records.cells, r.separator), ""
		if r.skip == 1 {
			label = string(cells[0])
			t.Labels[0] = append(t.Labels[0], label)
		}
		first, second, err := r.readRow(cells[r.skip:], t.Rows-1, r.rowMayBeMargin(label))
		if err != nil {
			return nil, err
		}
		firsts = append(firsts, first)
		if second != nil {
			seconds = append(seconds, second)
		}
	}
	if r.firstColumnCounts && t.Rows == t.Columns-1 {
		return nil, fmt.Errorf("%w: the first column counts the rows, and the table is square without it", payoff.ErrRowLabels)
	}
	t.Values, t.Seconds = slices.Concat(firsts...), slices.Concat(seconds...)
	return t, nil
}

// checkGrowth refuses a table as soon as it is too large.
func checkGrowth(rows, columns int) error {
	const valuesBetweenChecks = 1 << 20
	values := rows * columns
	if values > tabular.MaxValues {
		return tabular.ErrTooLarge
	}
	if values%valuesBetweenChecks < columns {
		return memory.Check(8 * float64(values)) // for joining the rows
	}
	return nil
}

// readRow returns a row's payoffs, and the column player's if it has pairs. A cell of a margin that holds none gives NaN.
func (r *payoffReader) readRow(cells [][]byte, row int, inMargin bool) (firsts, seconds []float64, err error) {
	line, width := r.records.line, len(r.columns)
	if filledWidth(cells) > width {
		return nil, nil, r.raggedError(cells)
	}
	firsts = make([]float64, width)
	if r.cells.pairs {
		seconds = make([]float64, width)
	}
	for j := range width {
		pair, err := [2]float64{}, tabular.ErrIncomplete
		if j < len(cells) {
			pair, err = r.cells.read(cells[j], line)
		}
		switch mayBeMargin := inMargin || r.marginColumns[j]; {
		case err == nil && mayBeMargin:
			r.lastDigits[[2]int{row, j}] = r.cells.lastDigit(cells[j], pair[0])
		case err == nil:
		case mayBeMargin:
			pair[0] = math.NaN()
		case j >= len(cells):
			return nil, nil, r.raggedError(cells)
		default:
			return nil, nil, r.cellError(cells[j], j, err)
		}
		firsts[j] = pair[0]
		if seconds != nil {
			seconds[j] = pair[1]
		}
	}
	return firsts, seconds, nil
}

func (r *payoffReader) raggedError(cells [][]byte) error {
	return fmt.Errorf("line %d: %w: the table has %d columns of payoffs, but %.40q has %d",
		r.records.line, tabular.ErrIncomplete, len(r.columns), r.records.text, filledWidth(cells))
}

func (r *payoffReader) cellError(cell []byte, column int, err error) error {
	switch {
	case errors.Is(err, tabular.ErrIncomplete):
		err = fmt.Errorf("%w: the value is %q", err, cell)
	case errors.Is(err, tabular.ErrNotNumeric) && column == 0 && r.skip == 0 && len(r.columns) > 1:
		err = fmt.Errorf("%w: %w, so its column may label the rows", payoff.ErrRowLabels, err)
	}
	return fmt.Errorf("line %d, column %.60q: %w", r.records.line, r.columns[column], err)
}
