# @package _global_
# What refining is worth, beside k-means and SpectralBiclustering: cost, variance and agreement.
time_limit: 20
jobs: 2
sweep:
  question: What are the groupings worth, besides their cost?
  about: [refined, k_means_by_variance]
  analyses:
    groupings: {}
  axes:
    solver: [auto, refined, refined_with_slack, k_means_by_variance, spectral_by_variance]
    seed: [0, 1, 2, 3, 4]
  grids:
    no classes: { data: [awa, yeast, alpha_factor], k: [3, 6], l: "${k}" }
    # ℓ is the number of known classes.
    two classes: { data: [chen, golub, singh], k: [3, 5], l: 2 }
    three classes: { data: [alizadeh, lapointe], k: [3, 5], l: 3 }
    four classes: { data: garber, k: [3, 5], l: 4 }
    five classes: { data: tomlins, k: [3, 5], l: 5 }
