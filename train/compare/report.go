package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/former"
	"github.com/saddle/saddle/train/internal/report"
)

// newPage returns a report with a table and figures, and saves each of those as PNG and SVG.
func (s *Sweep) newPage(table [][]string, figures []figure) (report.Page, error) {
	page := report.Page{Title: strings.TrimPrefix(s.Title+": comparison of methods", ": "), Table: table, Config: s.Config, Command: s.Command}
	for _, f := range figures {
		png, pngErr := f.PNG()
		svg, svgErr := f.SVG()
		if err := errors.Join(pngErr, svgErr); err != nil {
			return page, err
		}
		if err := errors.Join(files.Write(s.Dir, f.name+".png", png), files.Write(s.Dir, f.name+".svg", svg)); err != nil {
			return page, err
		}
		page.Pictures = append(page.Pictures, report.Picture{Caption: f.caption, Data: png})
	}
	return page, nil
}

// warn puts a message in the log and on a page.
func (s *Sweep) warn(page *report.Page, message string) {
	s.Logger.Warn(message)
	page.Warnings = append(page.Warnings, message)
}

// report writes the figures and report.html of a sweep on one game, and returns its table.
func (c *contest) report(ctx context.Context) ([][]string, error) {
	figures, err := c.figures(c.outcomes)
	if err != nil {
		return nil, err
	}
	page, err := c.newPage(c.table(c.outcomes), figures)
	if err != nil {
		return nil, err
	}
	cells := fmt.Sprintf("the median and [least, largest] over %d seeds", c.Seeds)
	if c.Seeds == 1 {
		cells = "the result on one seed"
	}
	page.Lead = fmt.Sprintf("Each run had a budget of %s. Cells give %s.", c.limitText(), cells)
	if unsolvable(c.outcomes) {
		c.warn(&page, unsolvableWarning)
	}
	for _, caution := range c.cautions {
		c.warn(&page, caution)
	}

	for _, runs := range c.shownAtBest() {
		first := runs[0]
		page.Notes = append(page.Notes, c.note(first))
		if err := c.fillFolder(ctx, first.Trial); err != nil {
			return nil, err
		}
		if png, err := os.ReadFile(filepath.Join(c.Dir, first.Dir, "samples.png")); err == nil {
			page.Pictures = append(page.Pictures, report.Picture{Caption: fmt.Sprintf("Samples of %s on seed %d.", first.Entry, first.Seed), Data: png})
			if err := files.Write(c.Dir, c.samplesFile(first.entry), png); err != nil {
				return nil, err
			}
		}
	}
	return page.Table, page.Write(c.Dir)
}

// samplesFile names an entry's picture. It adds the entry's number if an earlier one's name comes to the same.
func (s *Sweep) samplesFile(entry int) string {
	name := fileName(s.Entries[entry].Name)
	if slices.ContainsFunc(s.Entries[:entry], func(e Entry) bool { return fileName(e.Name) == name }) {
		name += fmt.Sprint("-", entry+1)
	}
	return "samples_" + name + ".png"
}

// shownAtBest returns the reported runs of each entry at its best step.
func (c *contest) shownAtBest() []series {
	return bySeries(c.outcomes, func(o Outcome) bool { return o.Chosen && !o.Tuning })
}

// note says how an entry ran.
func (c *contest) note(first Outcome) string {
	e := c.Entries[first.entry]
	note := fmt.Sprintf("%s: extras: %s. Step sizes tried: %d", e.Name, first.extras(), c.candidates(e))
	if c.random && c.candidates(e) > 1 {
		note += ", chosen on " + counted(c.TuningSeeds, "other seed")
	}
	if batches := first.cells["batches"]; batches == "same" || batches == "independent" { // anything else is a score
		note += ". Minibatches of an iteration's two calls: " + batches
	}
	if e.Tolerance > 0 {
		costs := "Iterations (steps)"
		if c.countsPasses() {
			costs = "Passes"
		}
		note += fmt.Sprintf(". %s, calls and seconds are counted up to a residual of %g", costs, e.Tolerance)
	}
	return note + "."
}

// counted returns a phrase such as "1 seed" or "3 seeds".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (o Outcome) extras() string { return cmp.Or(o.cells["extras"], "none") }

// fillFolder gives a lean run that has ended its report and the rest, by resuming it.
func (c *contest) fillFolder(ctx context.Context, t Trial) error {
	dir := filepath.Join(c.Dir, t.Dir)
	if _, err := os.Stat(filepath.Join(dir, files.Report)); err == nil {
		return nil
	}
	// A run without a sound checkpoint would begin again, and one of an earlier format might go on. Its result must stand.
	if saved, err := train.Load(dir); err != nil || saved.Format < former.Version {
		return nil
	}
	_, err := c.run(ctx, t, runMode{})
	return err
}
