// Package testenv finds what tests need from outside the repository.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Data returns the path of a real data set, or skips the test if SADDLE_DATA is not set.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("SADDLE_DATA")
	if dir == "" {
		t.Skipf("set SADDLE_DATA to a folder with %s to run this test", name)
	}
	path, err := filepath.Abs(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// OptIn skips a slow test unless the environment variable is set.
func OptIn(t testing.TB, variable string) {
	t.Helper()
	if os.Getenv(variable) == "" {
		t.Skipf("set %s=1 to run this slow test", variable)
	}
}
