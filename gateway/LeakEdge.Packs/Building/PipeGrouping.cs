// A pipe's signature is the mean of its two nodes'. Neighbouring pipes join a group while, for a usual leak, no channel
// at any operating point differs from the group's first pipe by more than a week of averaging could ever show.

using System.Runtime.CompilerServices;
using LeakEdge.Hydraulics;
using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Packs.Building;

internal sealed class PipeGrouping(Network network, PointSurvey[] surveys)
{
    private const double HeadResolutionM = 0.0005;
    private const double FlowResolutionShare = 0.003;

    /// <summary>A leak's flow follows pressure only this far from its usual flow.</summary>
    private const double MostFlowRatio = 1.6;

    /// <summary>Below this, a model is wrong or a leak has stopped mattering.</summary>
    private const double LeastPressureM = 5;

    private readonly int _channelCount = surveys[0].Responses[0].Length;

    public List<int[]> FindGroups(Sensor[] sensors, double usualLeakM3s)
    {
        double[] tolerances = new double[_channelCount];
        for (int channel = 0; channel < tolerances.Length; channel++)
        {
            bool isFlow = channel >= sensors.Length || sensors[channel].Kind == SensorKind.Flow;
            tolerances[channel] = isFlow ? FlowResolutionShare : HeadResolutionM / usualLeakM3s;
        }

        bool[] isFree = new bool[network.Links.Length];
        int[] wetPipes = network.LinksWhere(link =>
            link.IsPipe && Array.Exists(surveys, survey => HasWater(survey, link))
        );
        Array.ForEach(wetPipes, link => isFree[link] = true);
        List<int[]> groups = [];
        foreach (int seed in wetPipes)
        {
            if (isFree[seed])
            {
                groups.Add(GrowGroup(seed, isFree, tolerances));
            }
        }

        return groups;
    }

    public SignatureTable Tabulate(PointSurvey[] points, List<int[]> groups, double[] leakSizesM3s)
    {
        var table = new SignatureTable(leakSizesM3s, points.Length, _channelCount, groups.Count);
        PointSurvey[] atMeanDemand = Array.FindAll(surveys, survey => survey.Point.DemandFactor == 1);
        double[] usualPressures = new double[groups.Count];
        for (int group = 0; group < groups.Count; group++)
        {
            foreach (PointSurvey survey in atMeanDemand)
            {
                usualPressures[group] += Pressure(survey, groups[group]);
            }

            usualPressures[group] /= atMeanDemand.Length;
        }

        Cores.ForEach(points.Length, point => WritePoint(table, point, points[point], groups, usualPressures));
        return table;
    }

    private static bool HasWater(PointSurvey survey, Link link) =>
        !float.IsNaN(survey.Pressures[link.From]) || !float.IsNaN(survey.Pressures[link.To]);

    private int[] GrowGroup(int seed, bool[] isFree, double[] tolerances)
    {
        List<int> group = [seed];
        isFree[seed] = false;
        void TakeAlikeAt(int node)
        {
            foreach (int other in network.LinksAt(node))
            {
                if (isFree[other] && AreAlike(seed, other, tolerances))
                {
                    isFree[other] = false;
                    group.Add(other);
                }
            }
        }

        for (int next = 0; next < group.Count; next++)
        {
            TakeAlikeAt(network.Links[group[next]].From);
            TakeAlikeAt(network.Links[group[next]].To);
        }

        return group.ToArray();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WritePoint(
        SignatureTable table,
        int point,
        PointSurvey survey,
        List<int[]> groups,
        double[] usualPressures
    )
    {
        // Each pipe of each group in turn, with its share of the group's signature.
        List<GroupMember> members = new(groups.Count);
        for (int group = 0; group < groups.Count; group++)
        {
            double flowRatio = Math.Sqrt(Pressure(survey, groups[group]) / usualPressures[group]);
            float share = (float)(Math.Clamp(flowRatio, 1 / MostFlowRatio, MostFlowRatio) / groups[group].Length);
            foreach (int link in groups[group])
            {
                members.Add(new GroupMember(group, WetEnds(survey, link), share, IsAlone: groups[group].Length == 1));
            }
        }

        float[] row = new float[groups.Count];
        for (int channel = 0; channel < _channelCount; channel++)
        {
            for (int size = 0; size < table.LeakSizesM3s.Length; size++)
            {
                Array.Clear(row);
                float[] byNode = survey.Responses[size][channel];
                foreach (GroupMember member in members)
                {
                    row[member.Group] += member.Share * member.Ends.Mean(byNode);
                }

                table.WriteRow(size, point, channel, row);
            }

            (float[] small, float[] large) = (survey.Responses[0][channel], survey.Responses[^1][channel]);
            foreach (GroupMember member in members)
            {
                float sum = member.Ends.HalfDifference(small) + member.Ends.HalfDifference(large);
                row[member.Group] = member.IsAlone ? member.Share * sum / 2 : 0;
            }

            table.WriteRow(table.AlongPipeLayer, point, channel, row);
        }
    }

    /// <summary>The mean over the junctions at the ends of a group's pipes.</summary>
    private double Pressure(PointSurvey survey, int[] group)
    {
        (double sum, int count) = (0, 0);
        for (int end = 0; end < 2 * group.Length; end++)
        {
            Link link = network.Links[group[end / 2]];
            int node = end % 2 == 0 ? link.From : link.To;
            if (network.Nodes[node].IsJunction && !float.IsNaN(survey.Pressures[node]))
            {
                sum += Math.Max(LeastPressureM, survey.Pressures[node]);
                count++;
            }
        }

        return count == 0 ? LeastPressureM : sum / count;
    }

    private PipeEnds WetEnds(PointSurvey survey, int link)
    {
        (int from, int to) = (network.Links[link].From, network.Links[link].To);
        return float.IsNaN(survey.Pressures[from]) ? new PipeEnds(to, to)
            : float.IsNaN(survey.Pressures[to]) ? new PipeEnds(from, from)
            : new PipeEnds(from, to);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool AreAlike(int one, int other, double[] tolerances)
    {
        // Pipes differ most at the highest demand, which comes last.
        for (int point = surveys.Length - 1; point >= 0; point--)
        {
            (PipeEnds first, PipeEnds second) = (WetEnds(surveys[point], one), WetEnds(surveys[point], other));
            foreach (float[][] byChannel in surveys[point].Responses)
            {
                for (int channel = 0; channel < byChannel.Length; channel++)
                {
                    if (
                        Math.Abs(first.Mean(byChannel[channel]) - second.Mean(byChannel[channel])) > tolerances[channel]
                    )
                    {
                        return false;
                    }
                }
            }
        }

        return true;
    }

    /// <summary>A pipe's two nodes. Where no water reaches one, the other stands for both.</summary>
    private readonly record struct PipeEnds(int From, int To)
    {
        public float Mean(float[] byNode) => (byNode[From] + byNode[To]) / 2;

        public float HalfDifference(float[] byNode) => (byNode[To] - byNode[From]) / 2;
    }

    private readonly record struct GroupMember(int Group, PipeEnds Ends, float Share, bool IsAlone);
}
