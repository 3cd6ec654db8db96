import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { useStore } from './store.ts';
import { colour, theme } from './theme.ts';

export type PlotOptions = Omit<uPlot.Options, 'width' | 'height'>;

interface PlotProps {
  /** What it shows, for a screen reader. */
  label: string;
  height: number;
  data: uPlot.AlignedData;
  /** Called again, for a new plot, when the theme or `inputs` change. */
  options: () => PlotOptions;
  inputs?: readonly unknown[];
  onPlot?: (plot: uPlot) => void;
}

/** An axis in the theme's colours. */
export function axis(label?: string, rest: uPlot.Axis = {}): uPlot.Axis {
  const [font, line] = ['12px system-ui, sans-serif', { stroke: colour('line'), width: 1 }];
  return {
    label,
    stroke: colour('muted'),
    font,
    labelFont: font,
    labelSize: 18,
    grid: line,
    ticks: { show: false },
    ...rest,
  };
}

/** A uPlot as wide as its parent. Its x is a plain number, and it has no legend unless the options give one. */
export function Plot({ label, height, data, options, inputs = [], onPlot }: PlotProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | undefined>(undefined);
  useLayoutEffect(() => {
    const element = box.current as HTMLDivElement;
    const given = options();
    const scales = { ...given.scales, x: { time: false, ...given.scales?.x } };
    const made = new uPlot(
      { legend: { show: false }, ...given, scales, width: element.clientWidth, height },
      data,
      element,
    );
    const observer = new ResizeObserver(() => made.setSize({ width: element.clientWidth, height }));
    observer.observe(element);
    plot.current = made;
    onPlot?.(made);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [useStore(theme), height, ...inputs]);
  useLayoutEffect(() => plot.current?.setData(data), [data]);
  return <div ref={box} class="plot" role="img" aria-label={label} />;
}
