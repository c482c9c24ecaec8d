// The JSON of /api/v1/losses.

interface LossRange { value: number; low: number; high: number }

interface LossFigure { key: string; label: string; unit: string; decimals: number }

interface LossWeek { from: string; to: string; nights: number; figures: Record<string, LossRange | undefined> }

interface Losses {
  figures: LossFigure[];
  weeks: LossWeek[];
  nights: { date: string; figures: Record<string, number | undefined>; problem: string | null }[];
  pressure_cut: { summary: string } | null;
  assumptions: { setting: string; meaning: string; value: number | null; source: string }[];
  warnings: string[];
}
