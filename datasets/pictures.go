package datasets

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/saddle/saddle/datasets/internal/picture"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/memory"
)

// PictureOptions says what to make of a folder's pictures. The zero value decides by what it finds.
type PictureOptions struct {
	// Size is the height and width to which each is resized and cropped. Without it, pictures
	// that all have one size, of at most 4096 pixels, keep it, and any others become 32×32.
	Size [2]int
	// Channels is 1 for grey or 3 for colour. Without it they are grey if every picture is.
	Channels int
	// Progress, if set, is called as the pictures are decoded, from the caller's goroutine.
	Progress func(done, total int)
}

const largestKept, defaultSide = 64 * 64, 32

// ReadPictures reads the PNG, JPEG, GIF, BMP and WebP files in a folder and its subfolders, in a
// fixed order and as a viewer shows them. Each becomes a row of levels from 0 to 255.
// Hidden and other files are skipped. A damaged picture is an error that names it.
func ReadPictures(dir string, opts PictureOptions) (*Table, error) {
	if opts.Size != [2]int{} && min(opts.Size[0], opts.Size[1]) < 1 || !slices.Contains([]int{0, 1, 3}, opts.Channels) {
		return nil, fmt.Errorf("pictures need a positive size and 1 or 3 channels, not %d×%d×%d", opts.Size[0], opts.Size[1], opts.Channels)
	}
	found, err := picture.Find(dir)
	if err != nil {
		return nil, err
	}
	t := &Table{Rows: len(found.Pictures), Image: opts.Size}
	if len(found.Skipped) > 0 {
		t.Notes = []string{fmt.Sprintf("skipped %d hidden or other files, such as %q", len(found.Skipped), filepath.Base(found.Skipped[len(found.Skipped)-1]))}
	}
	if t.Rows == 0 {
		return nil, fmt.Errorf("%s: has no PNG, JPEG, GIF, BMP or WebP pictures, and %d hidden or other files", dir, len(found.Skipped))
	}
	pictures := make([]picture.Picture, t.Rows)
	for i, path := range found.Pictures {
		if pictures[i], err = picture.Open(path); err != nil {
			return nil, err
		}
	}
	if t.Image == [2]int{} {
		t.chooseSize(pictures)
	}
	if err := t.checkRoom(dir, max(opts.Channels, 1)); err != nil {
		return nil, err
	}
	rows, err := decodeAll(pictures, t.Image, opts.Progress)
	if err != nil {
		return nil, err
	}
	channels := cmp.Or(opts.Channels, map[bool]int{false: 1, true: 3}[slices.ContainsFunc(rows, coloured)])
	if err := t.checkRoom(dir, channels); err != nil {
		return nil, err
	}
	if t.fill(rows, channels); t.Rows > 1 && slices.Equal(t.Values[t.Width():], t.Values[:len(t.Values)-t.Width()]) {
		t.Notes = append(t.Notes, "the pictures all come out the same; whatever is transparent is put on white")
	}
	return t, nil
}

func (t *Table) chooseSize(pictures []picture.Picture) {
	t.Image = pictures[0].Size()
	reason := fmt.Sprintf("are %d×%d", t.Image[0], t.Image[1])
	if slices.ContainsFunc(pictures, func(p picture.Picture) bool { return p.Size() != t.Image }) {
		reason = "differ in size"
	} else if t.Image[0]*t.Image[1] <= largestKept {
		return
	}
	t.Image = [2]int{defaultSide, defaultSide}
	t.Notes = append(t.Notes, fmt.Sprintf("the pictures %s, and are resized and cropped to %d×%d", reason, defaultSide, defaultSide))
}

func (t *Table) checkRoom(dir string, channels int) error {
	var err error
	if width := float64(t.Image[0]) * float64(t.Image[1]) * float64(channels); width > tabular.MaxColumns {
		err = tabular.ErrTooWide
	} else if width*float64(t.Rows) > tabular.MaxValues {
		err = tabular.ErrTooLarge
	} else {
		return memory.Check(8 * width * float64(t.Rows))
	}
	return fmt.Errorf("%s: a table of %d pictures of %d×%d×%d %w; choose a smaller size", dir, t.Rows, t.Image[0], t.Image[1], channels, err)
}

// decodeAll works on all cores, but on no more pixels at once than the largest picture may have. Its error is the first file's.
func decodeAll(pictures []picture.Picture, size [2]int, progress func(done, total int)) ([][]uint16, error) {
	rows, errs := make([][]uint16, len(pictures)), make([]error, len(pictures))
	room := semaphore.NewWeighted(picture.MaxPixels)
	failed, fail := context.WithCancel(context.Background())
	defer fail()
	for i, p := range pictures {
		weight := int64(max(p.Size()[0]*p.Size()[1], picture.MaxPixels/runtime.GOMAXPROCS(0)))
		if room.Acquire(failed, weight) != nil {
			break
		}
		go func() {
			defer room.Release(weight)
			if rows[i], errs[i] = p.Pixels(size); errs[i] != nil {
				fail()
			}
		}()
		if progress != nil {
			progress(i+1, len(pictures))
		}
	}
	_ = room.Acquire(context.Background(), picture.MaxPixels) // waits for the last, and cannot fail
	return rows, cmp.Or(errs...)
}

func coloured(row []uint16) bool {
	for pixel := range slices.Chunk(row, 3) {
		if slices.Max(pixel)-slices.Min(pixel) > 1 { // scaling may round the channels of a grey apart
			return true
		}
	}
	return false
}

func (t *Table) fill(rows [][]uint16, channels int) {
	const level = 257 // in 16 bits
	for j := range t.Image[0] * t.Image[1] * channels {
		t.Columns = append(t.Columns, tabular.DefaultName(j))
	}
	t.Values = make([]float64, 0, t.Rows*t.Width())
	for _, row := range rows {
		for pixel := range slices.Chunk(row, 3) {
			if r, g, b := int(pixel[0]), int(pixel[1]), int(pixel[2]); channels == 3 {
				t.Values = append(t.Values, float64(r)/level, float64(g)/level, float64(b)/level)
			} else {
				t.Values = append(t.Values, float64(299*r+587*g+114*b)/(1000*level))
			}
		}
	}
}
