// Command train runs min-max optimizers on GANs, robust regression and games,
// and compares them. Run `train -h` for its flags.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"syscall"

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
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	in := &invocation{args: os.Args[1:], stdout: os.Stdout, stderr: os.Stderr}
	context.AfterFunc(ctx, func() {
		stop() // a second signal ends the process at once
		if !in.training.Load() {
			os.Exit(exitInterrupted)
		}
	})
	os.Exit(in.execute(ctx))
}

// invocation is one run of the command.
type invocation struct {
	args           []string
	stdout, stderr io.Writer
	jsonLog        bool
	training       atomic.Bool // so an interruption has something to save
}

// badInput is an error that the user's flags or files caused.
type badInput struct{ error }

func (e badInput) Unwrap() error { return e.error }

func (in *invocation) execute(ctx context.Context) (status int) {
	err := in.dispatch(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, flag.ErrHelp):
		if in.print(usage()) != nil {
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
	if in.jsonLog {
		in.logger(false).Error(message)
	} else {
		_, _ = fmt.Fprintln(in.stderr, "train:", message) // there is nowhere else to report to
	}
	return status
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
		return flag.ErrHelp
	}
	return badInput{suggest.Unknown("command", name, []string{"compare", "sample", "predict", "list", "help"})}
}

func (in *invocation) print(text string) error {
	_, err := io.WriteString(in.stdout, text)
	return err
}

// paceCollector keeps the peak of memory near the size of the data. The fast engine allocates nothing, so that costs little.
func paceCollector(v values) {
	if onTable(v) && engineFlag.of(v) == "fast" {
		debug.SetGCPercent(15)
	}
}
