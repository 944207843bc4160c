package show

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"

	"github.com/hearth-econ/hearth/internal/data/home"
)

// mostImageBytes keeps a notebook small enough to open.
const mostImageBytes = 16 << 20

var imageTypes = map[string]string{
	".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".gif": "image/gif", ".svg": "image/svg+xml", ".webp": "image/webp",
}

// HTML shows a fragment of a page as it is, scripts included. Pass any text that
// comes from data through html.EscapeString first.
func HTML(fragment string) { send(rich(fragment, "text/html", fragment)) }

// Image shows a PNG, JPEG, GIF, WebP or SVG file of up to 16 MB. The picture goes
// into the notebook, so the file is not needed afterwards. [Any] shows an image.Image.
func Image(path string) {
	mediaType, known := imageTypes[strings.ToLower(filepath.Ext(path))]
	if !known {
		Stop(fmt.Errorf("cannot show %s; the name of a picture must end in .png, .jpg, .gif, .webp or .svg", path))
	}
	if info, err := os.Stat(home.Expand(path)); err == nil && info.Size() > mostImageBytes {
		Stop(fmt.Errorf("cannot show %s, which has %d MB; the limit is %d MB, so make it smaller", path, info.Size()>>20, mostImageBytes>>20))
	}
	content, err := os.ReadFile(home.Expand(path))
	if err != nil {
		Stop(fmt.Errorf("cannot show %s: %w", path, errors.Unwrap(err)))
	}
	sendImage(filepath.Base(path), mediaType, content)
}

func showImage(picture image.Image) {
	var content bytes.Buffer
	if err := png.Encode(&content, picture); err != nil {
		Stop(fmt.Errorf("cannot show the image: %w", err))
	}
	if content.Len() > mostImageBytes {
		Stop(fmt.Errorf("cannot show an image of %d MB; the limit is %d MB, so make it smaller", content.Len()>>20, mostImageBytes>>20))
	}
	sendImage(fmt.Sprintf("%d by %d pixels", picture.Bounds().Dx(), picture.Bounds().Dy()), "image/png", content.Bytes())
}

// sendImage uses an img element, which JupyterLab shows even in a notebook that
// is not trusted, and in which an SVG file's scripts do not run.
func sendImage(name, mediaType string, content []byte) {
	send(rich("[image: "+name+"]", "text/html", fmt.Sprintf(`<img alt="%s" style="max-width:100%%" src="data:%s;base64,%s">`,
		html.EscapeString(name), mediaType, base64.StdEncoding.EncodeToString(content))))
}
