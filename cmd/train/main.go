// Command train runs min-max optimizers on GANs, robust regression and games,
// and compares them. Run `train -h` for its flags.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/term"

	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/internal/suggest"
	"github.com/saddle/saddle/train"
)

// Exit statuses.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

func main() {
	ctx, interrupt := context.WithCancel(context.Background())
	in := &invocation{args: os.Args[1:], stdout: os.Stdout, stderr: os.Stderr, terminal: term.IsTerminal(int(os.Stdout.Fd()))}
	if limit := memory.Available().Bytes; os.Getenv("GOMEMLIMIT") == "" && limit < 1<<60 {
		debug.SetMemoryLimit(int64(0.8 * limit)) // so that garbage does not take the room that an estimate counted on
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		interrupt()
		if !in.training.Load() {
			in.abandon("interrupted before there was anything to save")
		}
		awaitImpatience(signals)
		in.abandon("interrupted again, and ended without saving; any earlier checkpoint still stands")
	}()
	os.Exit(in.execute(ctx))
}

// abandon ends the process with a message, or without it if standard error is blocked.
func (in *invocation) abandon(message string) {
	time.AfterFunc(time.Second, func() { os.Exit(exitInterrupted) })
	in.complain(message)
	os.Exit(exitInterrupted)
}

// awaitImpatience returns at a person's further Ctrl-C. Tools such as timeout repeat their signal at once, which is no such thing.
func awaitImpatience(signals <-chan os.Signal) {
	const echo = 250 * time.Millisecond
	for first := time.Now(); <-signals != os.Interrupt || time.Since(first) < echo; {
	}
}

// invocation is one run of the command.
type invocation struct {
	args           []string
	stdout, stderr io.Writer
	terminal       bool // stdout is one
	jsonLog        atomic.Bool
	training       atomic.Bool // so an interruption has something to save
}

// badInput is an error that the user's flags or files caused.
type badInput struct{ error }

func (e badInput) Unwrap() error { return e.error }

func (in *invocation) execute(ctx context.Context) (status int) {
	if in.terminal {
		in.stdout = inert{in.stdout}
	}
	err := in.dispatch(ctx)
	var help helpWanted
	switch {
	case err == nil:
		return 0
	case errors.As(err, &help):
		if in.print(help.text()) != nil {
			return exitFailed
		}
		return 0
	case errors.Is(err, context.Canceled):
		status = exitInterrupted
	case errors.As(err, new(badInput)), errors.Is(err, train.ErrInvalid):
		status = exitBadInput
	default:
		status = exitFailed
	}
	message := strings.NewReplacer("\n", "; ", "optim.WithRMSScaling", "-scale rms", "optim.WithStep", "-eta").Replace(err.Error())
	in.complain(message)
	return status
}

// complain says why the command ends.
func (in *invocation) complain(message string) {
	if in.jsonLog.Load() {
		in.logger(false).Error(message)
	} else {
		_, _ = fmt.Fprintln(inert{in.stderr}, "train:", message) // there is nowhere else to report to
	}
}

func (in *invocation) dispatch(ctx context.Context) error {
	if len(in.args) == 0 || strings.HasPrefix(in.args[0], "-") {
		return in.train(ctx)
	}
	name := in.args[0]
	in.args = in.args[1:]
	switch name {
	case "compare":
		return in.compare(ctx)
	case "sample":
		return in.sample(ctx)
	case "predict":
		return in.predict()
	case "list":
		return in.list()
	case "help":
		return helpWanted{}
	}
	return badInput{suggest.Unknown("command", name, []string{"compare", "sample", "predict", "list", "help"})}
}

func (in *invocation) print(text string) error {
	_, err := io.WriteString(inert{in.stdout}, text)
	return err
}

// paceCollector keeps the peak of memory near the size of the data. The fast engine allocates nothing, so that costs little.
func paceCollector(v values) {
	if onTable(v) && engineFlag.of(v) == "fast" {
		debug.SetGCPercent(15)
	}
}
