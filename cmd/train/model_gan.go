package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/progress"
	"github.com/saddle/saddle/models"
)

var (
	hiddenFlag          = define("hidden", "N,N", listOf(whole(1, 1<<20), 0), "widths of the hidden layers of both networks (MLPs)").or([]int{64, 64})
	channelsFlag        = define("channels", "N,N", wordOr(listOf(whole(1, 4096), 0), "none"), "channels of the convolutions in both networks, for images, or none; each convolution halves the image's sides").only("a GAN on a file", nil)
	latentFlag          = define("latent", "N", whole(1, 1<<20), "size of the generator's latent input").or(2)
	batchFlag           = define("batch", "N", whole(1, 1<<24), "minibatch size: rows or real samples in a gradient evaluation; without it, gaussian-gan and auc have exact gradients").or(128)
	sameBatchFlag       = define("same-batch", "", boolean, "use one minibatch for both gradient evaluations of a two-call method such as eg").or(false).only("two-call methods on minibatches, with no variance reduction", nil)
	dStepFlag           = define("d-step", "C", positive, "multiplies the discriminator's step size").extra(1)
	noiseFlag           = define("noise", "σ", nonNegative, "standard deviation of the instance noise at the start, on standardised data").or(0)
	noiseSpanFlag       = define("noise-span", "SHARE", positive, "share of the run over which the instance noise falls to 0").or(1)
	r1Flag              = define("r1", "γ", nonNegative, "weight of the R1 gradient penalty").or(0)
	gpFlag              = define("gp", "λ", positive, "weight of the gradient penalty of wgan-gp").or(0.1).only(lossIs("wgan-gp"))
	clipFlag            = define("clip", "C", positive, "under -loss wasserstein, clip the discriminator's weights to ±C").or(0.1).only(lossIs("wasserstein"))
	l1GeneratorFlag     = define("l1-generator", "λ", nonNegative, "ℓ1 penalty on the generator's weights").or(0)
	l1DiscriminatorFlag = define("l1-discriminator", "λ", nonNegative, "ℓ1 penalty on the discriminator's weights").or(0)
	imageFlag           = define("image", "HxW", imageShape, "resize a folder's pictures, or treat a table's rows as images; HxWx3 for colour").only("a GAN on a file", nil)
	measureBatchesFlag  = define("measure-batches", "N", whole(1, 1e6), "number of fixed minibatches that the residual is measured on in each epoch").
				otherwise("a tenth as many as the run has calls, shared among the epochs, and as many again at the end").only("models on minibatches", nil)
)

var ganModel = model{
	name: "gan", summary: "a GAN on the ring, the grid, a table or images", losses: models.GANLosses(), builtIn: []string{"ring", "grid"},
	own: group{"GAN", listed(hiddenFlag, channelsFlag, latentFlag, batchFlag, sameBatchFlag, dStepFlag, noiseFlag, noiseSpanFlag,
		r1Flag, gpFlag, clipFlag, l1GeneratorFlag, l1DiscriminatorFlag, imageFlag, measureBatchesFlag)},
	takes: map[*setting]condition{
		dataFlag.setting: always, lossFlag.setting: always, tuningSeedsFlag.setting: always, sameBatchFlag.setting: twoCalls,
		imageFlag.setting: onFile, channelsFlag.setting: onFile, featuresFlag.setting: onOneFile, excludeFlag.setting: onOneFile, categoricalFlag.setting: onOneFile,
		dropIncompleteFlag.setting: onOneFile,
	},
	defaults: lossFlag.is("zero-sum").with(dtypeFlag.is("float32"), tolerance(0)),
	sampled:  always,
	implies: func(layer values) values {
		if lossFlag.of(layer) == "wasserstein" || l1GeneratorFlag.of(layer)+l1DiscriminatorFlag.of(layer) > 0 {
			return values{averageFlag.setting: averageFlag.plain} // a mean would blur what the prox does
		}
		return nil
	},
	presets: ganPresets,
	load:    loadGAN,
}

func ganPresets(v values) []string {
	switch {
	case dataFlag.of(v) == "grid":
		return []string{"grid"}
	case !onFile(v):
		return []string{"ring"}
	}
	return []string{"images", "conv", "mixed", "table"}
}

func loadGAN(v values, bar io.Writer) (problem, error) {
	if dataFlag.of(v) == "grid" {
		return problem{game: ganOn(datasets.Grid())}, nil
	} else if !onFile(v) {
		return problem{game: ganOn(datasets.Ring())}, nil
	}
	table, err := readImagesOrRows(v, bar)
	if errors.Is(err, fs.ErrNotExist) && !onFolder(v) {
		return problem{}, fmt.Errorf("%w; the built-in data are ring and grid", err)
	} else if err != nil {
		return problem{}, err
	}
	p, convolves := problem{game: ganOn(table), preset: "images", notes: notesOn(table)}, channelsFlag.of(v).number != nil
	switch greyFile := !onFolder(v) && table.Width() == table.Image[0]*table.Image[1]; {
	case table.Image == [2]int{} && convolves:
		return p, fmt.Errorf("convolutions need images, and %s has rows of %d numbers; give their size with -image", dataFlag.of(v), table.Width())
	case table.Kinds != nil:
		p.preset, p.hint = "mixed", kindsOf(table)
	case table.Image == [2]int{}:
		p.preset = "table"
	case convolves || !greyFile && !presetFlag.in(v) && !channelsFlag.in(v):
		p.preset = "conv"
	case !greyFile: // config.yaml must say so
		p.defaults = channelsFlag.is(either[[]int]{word: "none"})
	case !channelsFlag.in(v):
		p.hint = "these networks are MLPs; -preset conv gives sharper images"
	}
	return p, nil
}

func readImagesOrRows(v values, bar io.Writer) (*datasets.Table, error) {
	shape := imageFlag.of(v)
	size := [2]int(shape[:2])
	if onFolder(v) {
		var shown *progress.Bar
		defer func() { shown.Clear() }()
		return datasets.ReadPictures(dataFlag.of(v), datasets.PictureOptions{Size: size, Channels: shape[2], Progress: func(done, total int) {
			if done == 1 {
				shown = progress.New(bar, total, "pictures")
			}
			shown.Show(done)
		}})
	}
	table, err := readSamples(v, datasets.ReadOptions{Columns: featuresFlag.of(v), Mixed: !imageFlag.in(v), KeepGaps: !imageFlag.in(v)})
	if err != nil || !imageFlag.in(v) {
		return table, err
	}
	if numbers := size[0] * size[1] * max(shape[2], 1); numbers != table.Width() && size != table.Image {
		hint := map[bool]string{true: "; for colour, give -image " + imageShape.format([3]int{size[0], size[1], 3})}[3*numbers == table.Width()]
		return nil, fmt.Errorf("%s: images of %s do not fit rows of %d numbers%s", dataFlag.of(v), strings.ReplaceAll(imageFlag.text(v), "x", "×"), table.Width(), hint)
	}
	table.Image = size
	return table, nil
}

func ganOn(data datasets.Source) func(values) (*models.Game, error) {
	return func(v values) (*models.Game, error) {
		return models.GAN{
			Data: data, Hidden: hiddenFlag.of(v), Channels: channelsFlag.of(v).number, Dtype: dtype(v), Latent: latentFlag.of(v), Batch: batchFlag.of(v),
			Loss: lossFlag.of(v), Clip: clipFlag.of(v), GradientPenalty: gpFlag.of(v), R1: r1Flag.of(v),
			L1Generator: l1GeneratorFlag.of(v), L1Discriminator: l1DiscriminatorFlag.of(v),
			Noise: noiseFlag.of(v), NoiseSpan: noiseSpanFlag.of(v), DiscriminatorStep: dStepFlag.of(v), Seed: seed(v),
		}.Game()
	}
}
