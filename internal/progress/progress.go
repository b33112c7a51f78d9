// Package progress draws a progress bar on terminals, and nothing anywhere else.
package progress

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Bar is a progress bar. A nil Bar draws nothing. Errors in drawing are ignored.
type Bar struct {
	bar   *progressbar.ProgressBar
	drawn bool
	next  string // description
}

// narrowest is the width of terminal below which the bar would wrap.
const narrowest = 70

// New returns a bar that counts up to total units, or nil unless w is a terminal with room for it.
func New(w io.Writer, total int, unit string) *Bar {
	file, ok := w.(*os.File)
	if !ok || total < 1 {
		return nil
	}
	if columns, _, err := term.GetSize(int(file.Fd())); err != nil || columns < narrowest {
		return nil
	}
	return &Bar{bar: progressbar.NewOptions(total,
		progressbar.OptionSetWriter(w), progressbar.OptionThrottle(50*time.Millisecond),
		progressbar.OptionSetDescription(unit), progressbar.OptionShowCount(), progressbar.OptionFullWidth(), progressbar.OptionClearOnFinish())}
}

// Show moves the bar to a count.
func (b *Bar) Show(count int) {
	if b != nil && b.next != "" {
		b.bar.Describe(b.next)
		b.next = ""
	}
	if b != nil {
		_, b.drawn = b.bar.Set(count), true
	}
}

// Describe sets the text before the bar, from the next Show on.
func (b *Bar) Describe(text string) {
	if b != nil {
		b.next = text
	}
}

// Clear wipes the bar's line until the next Show, to make room for a log line.
func (b *Bar) Clear() {
	if b != nil && b.drawn {
		_, b.drawn = b.bar.Clear(), false
	}
}
