//! Uploads into forms.

use yiron::prelude::*;
use yiron::test::Client;

#[form]
struct Album {
    title: String,
    cover: Option<UploadedFile>,
    notes: Vec<UploadedFile>,
    contract: Option<UploadedFile>,
}

impl Form for Album {
    fn rules() -> Rules<Self> {
        rules![
            title => safe(),
            cover => required().on("new"),
            cover => image().max_size(1024).min_dimensions(2, 2).max_dimensions(100, 50),
            notes => file().extensions(["txt", "pdf", "png"]).mime_types(["text/*", "application/pdf"]).min_size(1).max_files(2),
        ]
    }
}

mod pages {
    use super::*;

    #[derive(Component)]
    struct AlbumController;

    #[controller]
    impl AlbumController {
        #[action]
        async fn save(
            &self,
            cx: &Context,
            #[default("default")] scenario: String,
        ) -> Result<String> {
            let mut album = Album::new();
            album.set_scenario(&scenario);
            assert!(album.load(cx.post()));
            let is_valid = album.validate(cx).await?;
            let files = album
                .cover
                .iter()
                .chain(&album.notes)
                .chain(&album.contract);
            let names = Vec::from_iter(files.map(UploadedFile::name)).join(",");
            Ok(if is_valid {
                names
            } else {
                album.errors().to_string()
            })
        }
    }
}

/// The start of a PNG file, which is all that its type and size are read from.
fn png(width: u32, height: u32) -> Vec<u8> {
    [
        &b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..],
        &width.to_be_bytes(),
        &height.to_be_bytes(),
        &[8, 2, 0, 0, 0],
    ]
    .concat()
}

#[tokio::test]
async fn a_file_is_judged_by_what_it_holds() {
    let client = Client::start(crate::web::builder(module_path!(), ""))
        .await
        .unwrap();
    let (cover, notes, html) = (
        "Album[cover]",
        "Album[notes][]",
        b"<html><script>1</script>".to_vec(),
    );
    let text = |text: &str| text.as_bytes().to_vec();
    for (files, expected) in [
        (
            vec![
                (cover, "../x.PNG", png(9, 9)),
                (notes, "a.txt", text("a")),
                (notes, "b.pdf", text("%PDF-1.4")),
            ],
            "x.PNG,a.txt,b.pdf",
        ),
        (vec![("Album[contract]", "unsafe.txt", text("a"))], ""),
        (
            vec![(cover, "x.png", html.clone())],
            "“x.png” is not what its name says.",
        ),
        (
            vec![(cover, "x.jpg", png(9, 9))],
            "“x.jpg” is not what its name says.",
        ),
        (
            vec![(cover, "x.svg", text("<svg/>"))],
            "“x.svg” must have one of these extensions: png, jpg, jpeg, gif, webp.",
        ),
        (
            vec![(cover, "x.png", png(9, 9)[..10].to_vec())],
            "“x.png” is not an image.",
        ),
        (
            vec![(cover, "x.png", [png(9, 9), vec![0; 1024]].concat())],
            "“x.png” is larger than 1 KiB.",
        ),
        (
            vec![(cover, "x.png", png(1, 9))],
            "“x.png” must be at least 2 pixels wide.",
        ),
        (
            vec![(cover, "x.png", png(9, u32::MAX))],
            "“x.png” can be at most 50 pixels high.",
        ),
        (
            vec![(notes, "a.txt", html)],
            "“a.txt” is not what its name says.",
        ),
        (
            vec![(notes, "a.txt", Vec::new())],
            "“a.txt” is smaller than 1 B.",
        ),
        (
            vec![(notes, "a.png", png(9, 9))],
            "“a.png” must be of one of these types: text/*, application/pdf.",
        ),
        (
            vec![(notes, "a.txt", text("a")); 3],
            "Notes can have at most 2 files.",
        ),
    ] {
        let request = files
            .into_iter()
            .fold(client.post("/album/save"), |it, (field, name, content)| {
                it.file(field, name, content)
            });
        assert_eq!(request.await.unwrap().text(), expected);
    }
    for (url, cover_text, expected) in [
        ("/album/save", "", ""),
        ("/album/save?scenario=new", "", "Cover is required."),
        (
            "/album/save",
            "/etc/hostname",
            "Cover must be an uploaded file.",
        ),
    ] {
        assert_eq!(
            client
                .post(url)
                .form([(cover, cover_text)])
                .await
                .unwrap()
                .text(),
            expected
        );
    }
}
