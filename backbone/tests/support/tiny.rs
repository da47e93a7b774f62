//! A tiny backbone with random weights, so that tests need no download.

/// The content of its `model.safetensors`.
pub fn weights(seed: u64) -> Vec<u8> {
    const WIDTH: usize = 128;
    let (mut rng, mut header, mut data) = (fastrand::Rng::with_seed(seed), serde_json::Map::new(), Vec::new());
    let mut add = |name: String, count: usize, middle: f32, spread: f32| {
        let start = data.len();
        data.extend((0..count).flat_map(|_| (middle + spread * (rng.f32() - 0.5)).to_le_bytes()));
        header.insert(name, serde_json::json!({"dtype": "F32", "shape": [count], "data_offsets": [start, data.len()]}));
    };
    let mut layers = vec![("embeddings.patch_embeddings.projection".to_owned(), 3 * 14 * 14), ("layernorm".into(), 1)];
    add("embeddings.cls_token".into(), WIDTH, 0.0, 0.1);
    add("embeddings.position_embeddings".into(), (1 + 4 * 4) * WIDTH, 0.0, 0.1);
    for layer in (0..3).map(|number| format!("encoder.layer.{number}")) {
        let attention = ["attention.query", "attention.key", "attention.value", "output.dense"];
        layers.extend(attention.map(|part| (format!("{layer}.attention.{part}"), WIDTH)));
        for number in 1..=2 {
            layers.extend([(format!("{layer}.mlp.fc{number}"), WIDTH), (format!("{layer}.norm{number}"), 1)]);
            add(format!("{layer}.layer_scale{number}.lambda1"), WIDTH, 0.5, 0.2);
        }
    }
    for (name, inputs) in layers {
        add(format!("{name}.weight"), inputs * WIDTH, f32::from(inputs == 1), 0.2);
        add(format!("{name}.bias"), WIDTH, 0.0, 0.1);
    }
    let header = serde_json::to_vec(&header).unwrap();
    [&(header.len() as u64).to_le_bytes()[..], &header, &data].concat()
}
