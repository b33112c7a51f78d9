package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image/png"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/internal/pixels"
	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/models"
)

var countFlag = define("n", "N", whole(0, 1e12), "number of samples to write").or(100)

// sampler draws so many rows from a generator.
type sampler struct {
	*models.Generator
	count int
	seed  uint64
}

func (in *invocation) sample(ctx context.Context) error {
	v, generator, err := loadModel(in, listed(countFlag, seedFlag, quietFlag), models.LoadGenerator)
	if err != nil {
		return err
	}
	s, out := sampler{generator, countFlag.of(v), seed(v)}, toFlag.of(v)
	size, darkest, lightest := s.Image()
	in.training.Store(out != "") // so that an interruption leaves no file cut short
	switch extension := strings.ToLower(filepath.Ext(out)); {
	case out == "":
		return s.writeCSV(ctx, in.stdout)
	case extension == ".csv":
		return create(out, func(w io.Writer) error { return s.writeCSV(ctx, w) })
	case extension == ".npy" && slices.ContainsFunc(s.Kinds(), func(k column.Kind) bool { return k.HasLevels() || k.Type == column.Date }):
		return badInput{errors.New("these samples have text or dates, so -out must end in .csv")}
	case extension == ".npy":
		return create(out, func(w io.Writer) error { return s.writeNPY(ctx, w) })
	case size == [2]int{}:
		return badInput{errors.New("these samples are not images, so -out must end in .npy or .csv")}
	case slices.Contains([]string{".png", ".jpg", ".jpeg", ".npz", ".gz"}, extension):
		return badInput{errors.New("-out must end in .npy or .csv, or be a folder for PNG files")}
	}
	painter := pixels.NewPainter(size, darkest, lightest)
	if !painter.KeepsLevels() {
		in.logger(quietFlag.of(v)).Infof("the data's range, %.4g to %.4g, is drawn from black to white; -out FILE.npy keeps the numbers", darkest, lightest)
	}
	return s.writePictures(ctx, out, painter)
}

// each draws the rows, a block at a time.
func (s sampler) each(ctx context.Context, use func(rows []float64) error) error {
	const rowsAtOnce = 256 // a multiple of the generator's batch
	width, rng := len(s.Columns()), random.New(s.seed).At(random.Sampling, 0)
	buffer := make([]float64, min(s.count, rowsAtOnce)*width)
	for left := s.count; left > 0; left -= rowsAtOnce {
		rows := buffer[:min(left, rowsAtOnce)*width]
		if err := cmp.Or(ctx.Err(), s.Sample(rows, rng)); err != nil {
			return err
		}
		if err := use(rows); err != nil {
			return err
		}
	}
	return nil
}

func (s sampler) writeCSV(ctx context.Context, w io.Writer) error {
	out, kinds := newCSV(w, s.Columns()), make([]column.Kind, len(s.Columns()))
	copy(kinds, s.Kinds())
	return cmp.Or(s.each(ctx, func(rows []float64) error { return writeRows(out, rows, kinds) }), out.Flush())
}

func (s sampler) writeNPY(ctx context.Context, w io.Writer) error {
	width := len(s.Columns())
	shape := fmt.Sprint(width)
	if size, _, _ := s.Image(); size[0]*size[1] == width {
		shape = fmt.Sprintf("%d, %d", size[0], size[1])
	} else if size != [2]int{} {
		shape = fmt.Sprintf("%d, %d, 3", size[0], size[1])
	}
	dict := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %s), }", s.count, shape)
	if _, err := fmt.Fprintf(w, "\x93NUMPY\x01\x00\x76\x00%-117s\n", dict); err != nil { // 128 bytes, of which 0x76 follow the length
		return err
	}
	return s.each(ctx, func(rows []float64) error { return binary.Write(w, binary.LittleEndian, rows) })
}

func (s sampler) writePictures(ctx context.Context, dir string, painter pixels.Painter) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return badInput{err}
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return badInput{err}
	}
	for _, entry := range entries {
		if taken, _ := filepath.Match("sample-*.png", strings.ToLower(entry.Name())); taken {
			return badInput{fmt.Errorf("%s already holds samples, such as %s; give another -out", dir, entry.Name())}
		}
	}
	written := 0
	return s.each(ctx, func(rows []float64) error {
		for row := range slices.Chunk(rows, len(s.Columns())) {
			written++
			name := fmt.Sprintf("sample-%0*d.png", len(fmt.Sprint(s.count)), written)
			if err := create(filepath.Join(dir, name), func(w io.Writer) error { return png.Encode(w, painter.Paint(row)) }); err != nil {
				return err
			}
		}
		return nil
	})
}

// create writes a file that does not exist yet, and leaves none behind if that fails.
func create(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return badInput{fmt.Errorf("%s exists already; give another -out", path)}
	} else if err != nil {
		return badInput{err}
	}
	buffer := bufio.NewWriter(file)
	if err = cmp.Or(write(buffer), buffer.Flush(), file.Close()); err != nil {
		_ = os.Remove(path) // the first error is the one to report
	}
	return err
}
