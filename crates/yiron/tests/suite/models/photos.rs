//! Images that are stored on their side. Each sample is 400×300 and has no pixels.

use proptest::prelude::*;
use yiron::prelude::*;
use yiron::test::Client;

use crate::seeded::{check_on, runtime};

const ON_ITS_SIDE: &str = "must be at least 400 pixels high.";

#[form]
struct Portrait {
    photo: Option<UploadedFile>,
}

impl Form for Portrait {
    fn rules() -> Rules<Self> {
        rules![photo => image().min_dimensions(300, 400).max_dimensions(300, 400)]
    }
}

mod pages {
    use super::*;

    #[derive(Component)]
    struct SiteController;

    #[controller]
    impl SiteController {
        #[action]
        async fn index(&self, cx: &Context) -> Result<String> {
            let mut form = Portrait::new();
            assert!(form.load(cx.post()));
            form.validate(cx).await?;
            Ok(form.errors().to_string())
        }
    }
}

async fn start() -> Client {
    crate::web::start(crate::web::builder(module_path!(), "")).await
}

async fn errors(client: &Client, name: &str, content: Vec<u8>) -> String {
    let request = client.post("/").file("Portrait[photo]", name, content);
    request.await.unwrap().text().into_owned()
}

/// The make and the orientation, in each byte order.
fn exif(orientation: u8) -> [Vec<u8>; 2] {
    let little = b"II*\0\x08\0\0\0\x02\0\x0f\x01\x02\0\x04\0\0\0Cam\0\x12\x01\x03\0\x01\0\0\0";
    let big = b"MM\0*\0\0\0\x08\0\x02\x01\x0f\0\x02\0\0\0\x04Cam\0\x01\x12\0\x03\0\0\0\x01\0";
    [&little[..], big].map(|start| [start, &[orientation], &[0; 7]].concat())
}

fn jpeg(exif: &[u8]) -> Vec<u8> {
    let segment = |marker: u8, data: &[u8]| {
        let length = u16::try_from(data.len() + 2).unwrap();
        [&[0xff, marker], &length.to_be_bytes(), data].concat()
    };
    [
        b"\xff\xd8".to_vec(),
        segment(0xe2, &[0; 65_000]),
        segment(0xe1, b"http://ns.adobe.com/xap/1.0/\0"),
        segment(0xe1, &[b"Exif\0\0", exif].concat()),
        segment(0xc0, b"\x08\x01\x2c\x01\x90\x01\x01\x11\0"),
    ]
    .concat()
}

fn png(exif: &[u8]) -> Vec<u8> {
    let start = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\x90\0\0\x01\x2c\x08\x02\0\0\0\0\0\0\0";
    let length = u32::try_from(exif.len()).unwrap();
    [&start[..], &length.to_be_bytes(), b"eXIf", exif].concat()
}

#[tokio::test]
async fn a_photo_is_measured_as_its_orientation_turns_it() {
    let client = start().await;
    for orientation in 0..=9 {
        for exif in exif(orientation) {
            for (name, content) in [("a.jpg", jpeg(&exif)), ("a.png", png(&exif))] {
                let expected = match orientation {
                    5..=8 => String::new(),
                    _ => format!("“{name}” {ON_ITS_SIDE}"),
                };
                assert_eq!(
                    errors(&client, name, content).await,
                    expected,
                    "{orientation}"
                );
            }
        }
    }
}

#[test]
fn a_photo_with_damaged_exif_data_is_still_an_image() {
    let runtime = runtime();
    let client = runtime.block_on(start());
    let changes = prop::collection::vec((0..38_usize, any::<u8>()), 0..4);
    check_on(
        &runtime,
        (0..2_usize, changes, 0..60_usize),
        async |(order, changes, length)| {
            let mut exif = exif(6)[order].clone();
            for (at, byte) in changes {
                exif[at] = byte;
            }
            exif.truncate(length);
            for (name, content) in [("a.jpg", jpeg(&exif)), ("a.png", png(&exif))] {
                let found = errors(&client, name, content).await;
                assert!(found.is_empty() || found.ends_with(ON_ITS_SIDE), "{found}");
            }
        },
    );
}
