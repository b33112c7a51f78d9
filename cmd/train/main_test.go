package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"train": main}) }

// TestScripts runs the command as a user would, from testdata/scripts.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata/scripts", Cmds: map[string]func(*testscript.TestScript, bool, []string){"await": await}, Setup: func(env *testscript.Env) error {
		return os.CopyFS(env.WorkDir, os.DirFS("testdata"))
	}})
}

// await waits for a file to appear.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
			return
		}
	}
	ts.Fatalf("%s never appeared", args[0])
}

// long reports whether SADDLE_LONG asks for the slow tests, and for the full size of those that have a quick one.
func long() bool { return os.Getenv("SADDLE_LONG") != "" }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// call runs the command in this process.
func call(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, log bytes.Buffer
	status = (&invocation{args: args, stdout: &out, stderr: &log}).execute(t.Context())
	return status, out.String(), log.String()
}

func sourcesOf(flags string) *sources {
	in := &invocation{args: strings.Fields(flags)}
	return must(gather(must(in.parseFlags(runSettings())), config{}, nil))
}

type summary struct {
	Status                         string
	Steps, Calls, Modes            int
	Residual, Objective, Intercept float64
	Solution                       []float64
	Coefficients                   map[string]float64
	HighQuality                    float64 `json:"high_quality"`
	High                           float64 `json:"residual_high"`
	Spread                         float64
	Distance                       float64 `json:"sliced_wasserstein"`
	Floor                          float64 `json:"sliced_wasserstein_floor"`
}

// summaryOf runs the command with some flags and then more, and returns the run's summary.
func summaryOf(t *testing.T, flags string, more ...string) (s summary) {
	t.Helper()
	dir := t.TempDir()
	status, _, stderr := call(t, append(append(strings.Fields(flags), more...), "-quiet", "-out", dir)...)
	text, err := os.ReadFile(filepath.Join(dir, "summary.json"))
	if err != nil || json.Unmarshal(text, &s) != nil || (status == exitFailed) != (s.Status == "diverged") {
		t.Fatalf("%s %s: exit status %d: %s", flags, more, status, stderr)
	}
	return s
}

// realData returns the path of a real data set, or skips the test if SADDLE_DATA is not set.
func realData(t *testing.T, name string) string {
	if os.Getenv("SADDLE_DATA") == "" {
		t.Skipf("set SADDLE_DATA to a folder with %s to run this test", name)
	}
	return must(filepath.Abs(filepath.Join(os.Getenv("SADDLE_DATA"), name)))
}

func writeFile(t *testing.T, name string, data []byte) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}
