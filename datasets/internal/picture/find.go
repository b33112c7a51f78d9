package picture

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/files"
)

var extensions = []string{".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".gif", ".bmp", ".webp"}

// Listing is what a folder and its subfolders hold, in the order of the names' bytes.
type Listing struct {
	Pictures, Skipped []string
	entered           map[string]bool
}

// Find lists a folder. It follows links, but enters no folder twice, nor that of a run, whose figures are no data.
func Find(dir string) (Listing, error) {
	l := Listing{entered: map[string]bool{}}
	err := l.enter(dir)
	return l, err
}

func (l *Listing) enter(dir string) error {
	target, err := filepath.Abs(dir)
	if err == nil {
		target, err = filepath.EvalSymlinks(target)
	}
	if err != nil || l.entered[target] {
		return err
	}
	l.entered[target] = true
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		info, broken := os.Stat(path)
		switch hidden := strings.HasPrefix(entry.Name(), "."); {
		case !hidden && broken == nil && info.IsDir() && !files.OfRun(path):
			if err := l.enter(path); err != nil {
				return err
			}
		case !hidden && slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) && (broken != nil || info.Mode().IsRegular()):
			l.Pictures = append(l.Pictures, path)
		default:
			l.Skipped = append(l.Skipped, path)
		}
	}
	return nil
}
