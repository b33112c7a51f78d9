//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnInterruptedSetUpSaysThatNothingWasSaved(t *testing.T) {
	for format, start := range map[string]string{"text": "train: ", "json": "{"} {
		var stderr strings.Builder
		dir := filepath.Join(t.TempDir(), "run")
		command := exec.CommandContext(t.Context(), "train", "-model", "regression", "-data", "-", "-log-format", format, "-out", dir)
		command.Stderr = &stderr
		input := must(command.StdinPipe())
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		must(input.Write([]byte(strings.Repeat("1,2\n", 1<<19)))) // more than a pipe holds, so the command is reading
		if err := command.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		_ = command.Wait() // the status is checked below
		message := stderr.String()
		if command.ProcessState.ExitCode() != exitInterrupted || !strings.HasPrefix(message, start) || !strings.Contains(message, "before there was anything to save") || exists(dir, "") {
			t.Errorf("%s: %v: %s", format, command.ProcessState, message)
		}
	}
}
