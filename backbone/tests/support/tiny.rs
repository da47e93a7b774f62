//! Tiny networks with random weights, so that tests need no download. Each function gives a `model.safetensors`.

struct File {
    rng: fastrand::Rng,
    header: serde_json::Map<String, serde_json::Value>,
    data: Vec<u8>,
}

impl File {
    fn new(seed: u64) -> Self {
        Self { rng: fastrand::Rng::with_seed(seed), header: serde_json::Map::new(), data: Vec::new() }
    }

    fn add(&mut self, name: impl ToString, count: usize, middle: f32, spread: f32) {
        let start = self.data.len();
        self.data.extend((0..count).flat_map(|_| (middle + spread * (self.rng.f32() - 0.5)).to_le_bytes()));
        let entry = serde_json::json!({"dtype": "F32", "shape": [count], "data_offsets": [start, self.data.len()]});
        self.header.insert(name.to_string(), entry);
    }

    fn bytes(self) -> Vec<u8> {
        let header = serde_json::to_vec(&self.header).unwrap();
        [&(header.len() as u64).to_le_bytes()[..], &header, &self.data].concat()
    }
}

pub fn dinov2(seed: u64) -> Vec<u8> {
    const WIDTH: usize = 128;
    let mut file = File::new(seed);
    let mut layers = vec![("embeddings.patch_embeddings.projection".to_owned(), 3 * 14 * 14), ("layernorm".into(), 1)];
    file.add("embeddings.cls_token", WIDTH, 0.0, 0.1);
    file.add("embeddings.position_embeddings", (1 + 4 * 4) * WIDTH, 0.0, 0.1);
    for layer in (0..3).map(|number| format!("encoder.layer.{number}")) {
        let attention = ["attention.query", "attention.key", "attention.value", "output.dense"];
        layers.extend(attention.map(|part| (format!("{layer}.attention.{part}"), WIDTH)));
        for number in 1..=2 {
            layers.extend([(format!("{layer}.mlp.fc{number}"), WIDTH), (format!("{layer}.norm{number}"), 1)]);
            file.add(format!("{layer}.layer_scale{number}.lambda1"), WIDTH, 0.5, 0.2);
        }
    }
    for (name, inputs) in layers {
        file.add(format!("{name}.weight"), inputs * WIDTH, f32::from(inputs == 1), 0.2);
        file.add(format!("{name}.bias"), WIDTH, 0.0, 0.1);
    }
    file.bytes()
}

pub fn mobilenet(seed: u64) -> Vec<u8> {
    const WIDTH: usize = 32;
    let (mut file, mut layers) = (File::new(seed), vec![("conv_stem".to_owned(), "bn1".to_owned(), 27)]);
    for block in ["0.0", "0.1", "1.0", "1.1"] {
        layers.push((format!("blocks.{block}.conv"), format!("blocks.{block}.bn1"), 9 * WIDTH));
    }
    for block in (0..7).map(|number| format!("blocks.{}.{}", 2 + number / 6, number % 6)) {
        for (part, inputs) in [("pw_exp", WIDTH), ("dw_mid", 9), ("pw_proj", WIDTH)] {
            layers.push((format!("{block}.{part}.conv"), format!("{block}.{part}.bn"), inputs));
        }
    }
    for (filters, norm, inputs) in layers {
        file.add(format!("{filters}.weight"), inputs * WIDTH, 0.0, 4.0 / (inputs as f32).sqrt());
        for (part, middle) in [("weight", 1.0), ("bias", 0.0), ("running_mean", 0.0), ("running_var", 1.0)] {
            file.add(format!("{norm}.{part}"), WIDTH, middle, 0.1);
        }
    }
    file.bytes()
}

pub fn sam(seed: u64) -> Vec<u8> {
    const WIDTH: usize = 16;
    let (mut file, mut layers) = (File::new(seed), Vec::<(String, usize, usize)>::new());
    let mut add = |start: &str, parts: &[(&str, usize, usize)]| {
        layers.extend(parts.iter().map(|&(part, inputs, outputs)| (format!("{start}.{part}"), inputs, outputs)));
    };
    add("vision_encoder.backbone", &[("patch_embed.projection", 147, 4)]);
    let widths = [4, 4, 8, 8, 16, 16, 16, 16, 16, 16, 16, 32, 32];
    for (number, pair) in widths.windows(2).enumerate() {
        let (block, inputs, width) = (format!("vision_encoder.backbone.blocks.{number}"), pair[0], pair[1]);
        add(&block, &[("layer_norm1", 1, inputs), ("layer_norm2", 1, width), ("proj", inputs, width)]);
        add(&block, &[("attn.qkv", inputs, 3 * width), ("attn.proj", width, width)]);
        add(&block, &[("mlp.proj_in", width, 4 * width), ("mlp.proj_out", 4 * width, width)]);
    }
    add("vision_encoder.neck.convs", &[("0", 32, WIDTH), ("1", 16, WIDTH), ("2", 8, WIDTH), ("3", 4, WIDTH)]);
    add("mask_decoder", &[("conv_s0", WIDTH, 2), ("conv_s1", WIDTH, 4), ("upscale_layer_norm", 1, 4)]);
    add("mask_decoder", &[("upscale_conv1", 4 * WIDTH, 4), ("upscale_conv2", 16, 2)]);
    add("mask_decoder.transformer", &[("layer_norm_final_attn", 1, WIDTH)]);
    let mut attentions = vec![("mask_decoder.transformer.final_attn_token_to_image".to_owned(), 8)];
    for layer in (0..2).map(|number| format!("mask_decoder.transformer.layers.{number}")) {
        (1..=4).for_each(|number| add(&layer, &[(&format!("layer_norm{number}"), 1, WIDTH)]));
        add(&layer, &[("mlp.proj_in", WIDTH, 8 * WIDTH), ("mlp.proj_out", 8 * WIDTH, WIDTH)]);
        let parts = [("self_attn", WIDTH), ("cross_attn_token_to_image", 8), ("cross_attn_image_to_token", 8)];
        attentions.extend(parts.map(|(part, inner)| (format!("{layer}.{part}"), inner)));
    }
    for (name, inner) in attentions {
        add(
            &name,
            &[("q_proj", WIDTH, inner), ("k_proj", WIDTH, inner), ("v_proj", WIDTH, inner), ("o_proj", inner, WIDTH)],
        );
    }
    let heads = (0..4).map(|number| (format!("mask_decoder.output_hypernetworks_mlps.{number}"), 2));
    for (head, outputs) in heads.chain([("mask_decoder.iou_prediction_head".into(), 4)]) {
        add(&head, &[("proj_in", WIDTH, WIDTH), ("layers.0", WIDTH, WIDTH), ("proj_out", WIDTH, outputs)]);
    }
    for (name, inputs, outputs) in layers {
        file.add(format!("{name}.weight"), inputs * outputs, f32::from(inputs == 1), 0.5);
        file.add(format!("{name}.bias"), outputs, 0.0, 0.1);
    }
    for (name, count) in [
        ("vision_encoder.backbone.pos_embed", 49 * 4),
        ("vision_encoder.backbone.pos_embed_window", 64 * 4),
        ("no_memory_embedding", WIDTH),
        ("shared_image_embedding.positional_embedding", WIDTH),
        ("prompt_encoder.no_mask_embed.weight", WIDTH),
        ("prompt_encoder.not_a_point_embed.weight", WIDTH),
        ("prompt_encoder.point_embed.weight", 4 * WIDTH),
        ("mask_decoder.obj_score_token.weight", WIDTH),
        ("mask_decoder.iou_token.weight", WIDTH),
        ("mask_decoder.mask_tokens.weight", 4 * WIDTH),
    ] {
        file.add(name, count, 0.0, 1.0);
    }
    file.bytes()
}
