package datasets

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// folderOf writes files, and returns their folder.
func folderOf(t *testing.T, files map[string][]byte) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func picturesIn(t *testing.T, files map[string][]byte, opts PictureOptions) *Table {
	t.Helper()
	table, err := ReadPictures(folderOf(t, files), opts)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// painted returns a PNG of 16 bits.
func painted(height, width int, at func(y, x int) color.Color) []byte {
	m, file := image.NewNRGBA64(image.Rect(0, 0, width, height)), new(bytes.Buffer)
	for i := range height * width {
		m.Set(i%width, i/width, at(i/width, i%width))
	}
	_ = png.Encode(file, m)
	return file.Bytes()
}

func plainly(height, width int, c color.Color) []byte {
	return painted(height, width, func(int, int) color.Color { return c })
}

// Pillow saved one picture in all these ways: red grows to the right, green downwards, and blue falls both ways.
func TestEveryKindOfPictureLooksTheSame(t *testing.T) {
	paths, _ := filepath.Glob("testdata/pictures/*")
	for _, size := range [][2]int{{}, {8, 12}, {8, 8}} {
		table, err := ReadPictures("testdata/pictures", PictureOptions{Size: size})
		if err != nil || table.Rows != len(paths) || table.Rows < 18 || size == [2]int{} && table.Image != [2]int{16, 24} {
			t.Fatal(err, table)
		}
		height, width := table.Image[0], table.Image[1]
		zoom := 16 / float64(height)
		for i, path := range paths {
			total := 0.0
			for j, got := range table.Row(i) {
				y, x := (float64(j/3/width)+0.5)*zoom-0.5, (float64(j/3%width)+0.5-float64(width)/2)*zoom+11.5
				total += math.Abs(got - 255*[]float64{x / 23, y / 15, 1 - (x+y)/38}[j%3])
			}
			if mean := total / float64(table.Width()); mean > 6 { // a lossy file has coarser colours
				t.Errorf("%s at %v is off by %.1f levels", path, size, mean)
			}
		}
	}
}

func TestAFolderIsReadInOrderWithoutItsOtherFiles(t *testing.T) {
	grey := func(level uint16) []byte { return plainly(2, 3, color.Gray16{level}) }
	files := map[string][]byte{"b.PNG": grey(257 * 3), "a/z.png": grey(257 * 2), "A.jpg": grey(128), ".hidden.png": nil, ".git/x.png": nil, "notes.txt": nil}
	dir := folderOf(t, files)
	_ = os.Symlink(dir, filepath.Join(dir, "a", "loop"))
	table, err := ReadPictures(dir, PictureOptions{})
	if err != nil || table.Width() != 6 || !slices.Equal([]float64{table.Row(0)[0], table.Row(1)[5], table.Row(2)[0]}, []float64{128.0 / 257, 2, 3}) || !strings.Contains(table.Notes[0], "skipped 3") {
		t.Fatal(table, err)
	}
	files["c.png"] = plainly(2, 3, color.NRGBA{255, 0, 0, 255})
	if mixed := picturesIn(t, files, PictureOptions{}); !slices.Equal(mixed.Row(2)[:3], []float64{3, 3, 3}) || !slices.Equal(mixed.Row(3)[:4], []float64{255, 0, 0, 255}) {
		t.Errorf("grey and colour give %v", mixed.Values)
	}
	if forced := picturesIn(t, files, PictureOptions{Channels: 1}); math.Round(forced.Row(3)[0]) != 76 {
		t.Errorf("red has the grey level %v", forced.Row(3)[0])
	}
}

func TestPicturesOfAnySizeKeepTheirLevel(t *testing.T) {
	rng, files := rand.New(rand.NewPCG(1, 1)), map[string][]byte{}
	for i := range 20 {
		files[fmt.Sprint(i, ".png")] = plainly(1+rng.IntN(90), 1+rng.IntN(90), color.Gray{100})
	}
	table := picturesIn(t, files, PictureOptions{})
	if table.Image != [2]int{32, 32} || table.Width() != 32*32 || slices.Min(table.Values) < 99.99 || slices.Max(table.Values) > 100.01 || !strings.Contains(table.Notes[0], "32×32") {
		t.Errorf("got %v with %d columns, levels up to %v, and the notes %q", table.Image, table.Width(), slices.Max(table.Values), table.Notes)
	}
	stripes := painted(70, 70, func(y, _ int) color.Color { return color.Gray{uint8(255 * (y % 2))} })
	if small := picturesIn(t, map[string][]byte{"a.png": stripes}, PictureOptions{Size: [2]int{5, 5}}); math.Abs(small.Values[12]-127.5) > 2 {
		t.Errorf("fine stripes become %v", small.Values[12])
	}
}

func TestAGIFsFirstFrameHasItsPlace(t *testing.T) {
	var file bytes.Buffer
	frame := image.NewPaletted(image.Rect(1, 1, 2, 2), color.Palette{color.Black})
	_ = gif.EncodeAll(&file, &gif.GIF{Image: []*image.Paletted{frame}, Delay: []int{0}, Config: image.Config{Width: 2, Height: 2}})
	if got := picturesIn(t, map[string][]byte{"a.gif": file.Bytes()}, PictureOptions{}).Values; !slices.Equal(got, []float64{255, 255, 255, 0}) {
		t.Errorf("got %v", got)
	}
}

func TestBadPicturesAreNamed(t *testing.T) {
	good := plainly(9, 9, color.White)
	huge := slices.Clone(good)
	binary.BigEndian.PutUint64(huge[16:], 20000<<32|20000)
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	for want, bad := range map[string][]byte{"bad.png: is damaged": good[:len(good)-30], "bad.png: is damaged, or is no": nil, "bad.png: has 20000×20000 pixels": huge} {
		if _, err := ReadPictures(folderOf(t, map[string][]byte{"a.png": good, "bad.png": bad}), PictureOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReadPictures(f *testing.F) {
	paths, _ := filepath.Glob("testdata/pictures/*")
	for _, path := range paths {
		content, _ := os.ReadFile(path)
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		table, err := ReadPictures(folderOf(t, map[string][]byte{"a.png": content}), PictureOptions{Size: [2]int{3, 2}})
		if err == nil && (len(table.Values) != table.Width() || slices.Min(table.Values) < 0 || slices.Max(table.Values) > 255) {
			t.Errorf("got %v", table.Values)
		}
	})
}

func TestPicturesThatComeOutTheSameGetANote(t *testing.T) {
	for shade, notes := range map[uint8]int{255: 1, 0: 0} {
		icon := func(row int) []byte {
			return painted(4, 4, func(y, _ int) color.Color {
				return color.NRGBA{shade, shade, shade, map[bool]uint8{true: 255}[y == row]}
			})
		}
		if table := picturesIn(t, map[string][]byte{"a.png": icon(0), "b.png": icon(1)}, PictureOptions{}); len(table.Notes) != notes {
			t.Errorf("icons of level %d get the notes %q", shade, table.Notes)
		}
	}
}
