export const STAGE_NAMES = ['ingest', 'filter', 'partition', 'join', 'emit'] as const;
