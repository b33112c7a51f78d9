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
}

// New returns a bar that counts up to total units, or nil unless w is a terminal.
func New(w io.Writer, total int, unit string) *Bar {
	if file, ok := w.(*os.File); !ok || total < 1 || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	return &Bar{bar: progressbar.NewOptions(total,
		progressbar.OptionSetWriter(w), progressbar.OptionThrottle(50*time.Millisecond),
		progressbar.OptionSetDescription(unit), progressbar.OptionShowCount(), progressbar.OptionClearOnFinish())}
}

// Show moves the bar to a count.
func (b *Bar) Show(count int) {
	if b != nil {
		_, b.drawn = b.bar.Set(count), true
	}
}

// Clear wipes the bar's line until the next Show, to make room for a log line.
func (b *Bar) Clear() {
	if b != nil && b.drawn {
		_, b.drawn = b.bar.Clear(), false
	}
}
