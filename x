{
  "strategy": "lsf",
  "nodes": 24,
  "edges": 114,
  "pairs": 117,
  "survivors": 48,
  "comparisons": 138,
  "expectedRecall": 0.45195359223079085,
  "seed": 0,
  "filter": {
    "form": "systematic",
    "equations": 13,
    "bits": 13,
    "rows": 1,
    "iterations": 11
  },
  "rounds": [
    {
      "iterations": 2,
      "activeNodes": 24,
      "survivors": 48,
      "pairs": 117
    },
    {
      "iterations": 3,
      "activeNodes": 0,
      "survivors": 0,
      "pairs": 0
    },
    {
      "iterations": 6,
      "activeNodes": 0,
      "survivors": 0,
      "pairs": 0
    }
  ],
  "threads": 1,
  "joinSeconds": 0.10661493699999847,
  "totalSeconds": 10.000996992000001
}
