package main

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/datasets"
)

func pictureFolder(t *testing.T) string {
	dir := t.TempDir()
	for i := range 12 {
		picture, file := image.NewRGBA(image.Rect(0, 0, 9+i, 8)), new(bytes.Buffer)
		for pixel := range 8 * (9 + i) {
			picture.Set(pixel/8, pixel%8, color.RGBA{uint8(20 * i), uint8(pixel), 200, 255})
		}
		if png.Encode(file, picture) != nil || os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".png")), file.Bytes(), 0o666) != nil {
			t.Fatal("cannot write a picture")
		}
	}
	return dir
}

func succeed(t *testing.T, command string) (stdout, stderr string) {
	t.Helper()
	status, stdout, stderr := call(t, strings.Fields(command)...)
	if status != 0 {
		t.Fatalf("train %s: %s", command, stderr)
	}
	return stdout, stderr
}

func TestARunAmongItsPicturesIsNotOneOfThem(t *testing.T) {
	pictures := pictureFolder(t)
	t.Chdir(pictures)
	succeed(t, "-image 4x4 -calls 2 -out run -data "+pictures+"/")
	succeed(t, "-resume run -calls 4")
}

func TestSamplesOfAFolderAreTheSameInEveryForm(t *testing.T) {
	pictures := pictureFolder(t)
	t.Chdir(t.TempDir())
	succeed(t, "-image 5x7 -calls 4 -out run -data "+pictures)
	text, _ := succeed(t, "sample -from run -n 11")
	want := must(datasets.ReadTable(writeFile(t, "stdout.csv", []byte(text)), datasets.ReadOptions{}))
	for _, out := range []string{"a.csv", "a.npy", "folder"} {
		succeed(t, "sample -from run -n 11 -out "+out)
		if status, _, stderr := call(t, "sample", "-from", "run", "-n", "2", "-out", out); status != exitBadInput || !strings.Contains(stderr, "already") {
			t.Errorf("a second -out %s gives %q", out, stderr)
		}
		got, err := datasets.ReadTable(out, datasets.ReadOptions{})
		if out == "folder" {
			got, err = datasets.ReadPictures(out, datasets.PictureOptions{})
		}
		if err != nil || out != "a.csv" && got.Image != [2]int{5, 7} || got.Width() != 5*7*3 || !slices.EqualFunc(got.Values, want.Values, func(a, b float64) bool { return math.Abs(a-b) <= 0.5 }) {
			t.Errorf("%s differs: %v", out, err)
		}
	}
}

func TestTheDataChoosesTheNetworksForGood(t *testing.T) {
	pictures := pictureFolder(t)
	t.Chdir(t.TempDir())
	succeed(t, "-image 4x4x1 -calls 1 -out grey -data "+pictures)
	succeed(t, "sample -from grey -n 12 -out grey.npy")
	succeed(t, "-image 4x4 -calls 1 -out colour -data "+pictures)
	succeed(t, "sample -from colour -n 12 -out colour.csv")
	for flags, convolves := range map[string]bool{
		"-data " + pictures + " -image 4x4 -preset images": false, "-data colour.csv -image 4x4x3": true,
		"-data grey.npy": false, "-data grey.npy -channels 2": true,
	} {
		dir := t.TempDir()
		_, log := succeed(t, flags+" -hidden 3 -calls 2 -out "+dir)
		succeed(t, "-calls 4 -resume "+dir)
		if got := bytes.Contains(must(os.ReadFile(filepath.Join(dir, "generator.safetensors"))), []byte("ConvTranspose2d")); got != convolves || strings.Contains(log, "-preset conv") != (flags == "-data grey.npy") {
			t.Errorf("%s: convolutions are %t, and the log is %s", flags, got, log)
		}
	}
	for flags, want := range map[string]string{
		"-data colour.csv -image 4x4": "give -image 4x4x3", "-data colour.csv -preset conv": "give their size", "-model regression -data " + pictures: "is a folder",
	} {
		if status, _, stderr := call(t, strings.Fields(flags)...); status != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: got %q, want %q", flags, stderr, want)
		}
	}
}
