package text

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

const testLimit = 1 << 20

func readAll(r io.Reader, encoding string) (content string, assumed bool, err error) {
	unpacked, err := Unpack(r, testLimit)
	if err != nil {
		return "", false, err
	}
	decoded, err := NewReader(unpacked, encoding)
	if err != nil {
		return "", false, err
	}
	all, err := io.ReadAll(decoded)
	return string(all), decoded.AssumedCodePage(), err
}

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return packed.String()
}

var decodings = []struct {
	raw, encoding, want string
	assumed             bool
}{
	{"", "", "", false},
	{"a\r\nb\rc\n\r\r\n", "", "a\nb\nc\n\n\n", false},
	{"\xef\xbb\xbfé", "", "é", false},
	{"\xef\xbb\xbfé", "windows-1251", "é", false},
	{"\xff\xfe\xe9\x00\r\x00\n\x00", "", "é\n", false},
	{"\xfe\xff\x00\xe9", "", "é", false},
	{"a\x00,\x001\x00", "", "a,1", false},
	{"\x00a\x00,\x001", "", "a,1", false},
	{"\xff\xfe\x00\x00a\x00\x00\x00", "", "a", false},
	{"é \xe9 \x80", "", "é é €", true},
	{"caf\xe9", "", "café", true},
	{"caf\xe9", "Latin-1", "café", false},
	{"caf\x82", "cp850", "café", false},
	{"\xd6\xd8", "gbk", "重", false},
	{gzipped("\xff\xfea\x00"), "", "a", false},
	{strings.Repeat("€\r\n\x80", 3000), "", strings.Repeat("€\n€", 3000), true},
}

func TestDecodings(t *testing.T) {
	for _, test := range decodings {
		got, assumed, err := readAll(strings.NewReader(test.raw), test.encoding)
		if got != test.want || assumed != test.assumed || err != nil {
			t.Errorf("%.40q as %q: got %.40q, %v, %v", test.raw, test.encoding, got, assumed, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	tooLong := strings.Repeat("a", testLimit+1)
	for raw, want := range map[string]string{
		tooLong:                       "limit of 1 MiB",
		gzipped(tooLong):              "limit of 1 MiB",
		gzipped("abc")[:12]:           "cut short",
		"\x1f\x8bnot really gzip":     "gzip",
		"PK\x03\x04":                  "zip archive",
		"some\x00\x00binary\x01stuff": "zero bytes",
	} {
		if _, _, err := readAll(strings.NewReader(raw), ""); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.20q: got %v, want %q", raw, err, want)
		}
	}
}

func TestOpen(t *testing.T) {
	if _, err := Open(t.TempDir()); !strings.Contains(fmt.Sprint(err), "folder") {
		t.Errorf("folder: got %v", err)
	}
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, []byte("piped"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func(stdin *os.File) { os.Stdin, _ = stdin, file.Close() }(os.Stdin)
	os.Stdin = file
	stdin, _ := Open("-")
	if got, _, err := readAll(stdin, ""); got != "piped" {
		t.Errorf("standard input: got %q, %v", got, err)
	}
}

// FuzzReader checks that the text is clean however the bytes arrive.
func FuzzReader(f *testing.F) {
	for _, test := range decodings {
		f.Add(test.raw)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		got, _, err := readAll(strings.NewReader(raw), "")
		if err != nil {
			return
		}
		if !utf8.ValidString(got) || strings.ContainsAny(got, "\r\x00") {
			t.Errorf("unclean text %q", got)
		}
		if slow, _, err := readAll(iotest.OneByteReader(strings.NewReader(raw)), ""); slow != got {
			t.Errorf("got %q at once, but %q, %v by bytes", got, slow, err)
		}
	})
}
