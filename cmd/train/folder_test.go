package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/saddle/saddle/internal/memory"
)

func TestMetricsMayBeSavedAgain(t *testing.T) {
	for name, save := range map[string]func(string) string{
		"CRLF and a mark": func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") },
		"CR, unended":     func(s string) string { return strings.ReplaceAll(strings.TrimSpace(s), "\n", "\r") },
		"rounded":         func(s string) string { return regexp.MustCompile(`(\.\d\d)\d+`).ReplaceAllString(s, "$1") },
		"German":          strings.NewReplacer(",", ";", ".", ",").Replace,
		"quoted":          func(s string) string { return regexp.MustCompile(`[^,\n]+`).ReplaceAllString(s, `"$0"`) },
		"a column more":   func(s string) string { return regexp.MustCompile(`(?m)^.`).ReplaceAllString(s, "note,$0") },
		"refused: sorted": func(s string) string { return strings.Replace(s, "\n1,", "\n2,", 1) },
		"refused: short":  func(s string) string { return s[:strings.Index(s, "\n3,")] },
	} {
		dir := t.TempDir()
		call(t, "-model", "polar", "-tol", "0", "-epochs", "3", "-steps", "2", "-out", dir)
		path := filepath.Join(dir, "metrics.csv")
		saved := save(string(must(os.ReadFile(path))))
		if err := os.WriteFile(path, []byte(saved), 0o666); err != nil {
			t.Fatal(err)
		}
		status, _, log := call(t, "-resume", dir, "-epochs", "5")
		text := string(must(os.ReadFile(path)))
		if strings.HasPrefix(name, "refused") {
			if status != exitBadInput || text != saved {
				t.Errorf("%s: status %d, and the file became %s", name, status, text)
			}
			continue
		}
		rows := strings.Split(strings.TrimSpace(text), "\n")
		for epoch, row := range rows[1:] {
			if status != 0 || len(rows) != 7 || strings.Count(row, ",") != strings.Count(rows[0], ",") || !strings.Contains(row, fmt.Sprint(epoch, ",", 2*epoch, ",")) {
				t.Fatalf("%s: %s\n%s", name, log, text)
			}
		}
	}
}

func TestOnlyAPersonsSecondInterruptEndsAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signals := make(chan os.Signal)
		go func() {
			signals <- os.Interrupt
			time.Sleep(time.Second)
			signals <- syscall.SIGTERM
			time.Sleep(time.Second)
			signals <- os.Interrupt
		}()
		start := time.Now()
		if awaitImpatience(signals); time.Since(start) != 2*time.Second {
			t.Errorf("it ended after %v", time.Since(start))
		}
	})
}

func TestEscapesDoNotReachTheTerminal(t *testing.T) {
	const escapes = "\x1b]0;title\a\u009b2J\u202e"
	data := writeFile(t, "rows.csv", []byte("x"+escapes+",y\n1,2\n2,5\n4,7\n7,9\n"))
	for _, args := range [][]string{{"-data", data}, {"-data", data, "-log-format", "json"}, {"-data", data + escapes}} {
		_, stdout, stderr := call(t, append(args, "-model", "regression", "-out", t.TempDir())...)
		if all := stdout + stderr; strings.ContainsAny(all, "\x1b\a\u009b\u202e") || !strings.Contains(all, `\u001b]0;title`) {
			t.Errorf("%q gave %q", args, all)
		}
	}
}

func TestWhatCannotFitIsRefused(t *testing.T) {
	defer func(real func() memory.Limit) { memory.Available = real }(memory.Available)
	memory.Available = func() memory.Limit { return memory.Limit{Bytes: 5e8, Source: "a test"} }
	for _, flags := range []string{
		"-hidden 8000,8000", "-hidden 100,100 -batch 200000", "-model malitsky -dim 67108864", "-model l1game -dim 8000",
		"-model regression -rows 3000000 -dim 1", "compare -model malitsky -dim 400000 -jobs 8",
	} {
		status, _, log := call(t, append(strings.Fields(flags), "-calls", "30", "-out", t.TempDir())...)
		if status != exitBadInput || !regexp.MustCompile(`needs about [\d.]+ GB .* may have 0.50 GB`).MatchString(log) {
			t.Errorf("%s: status %d: %s", flags, status, log)
		}
	}
}
