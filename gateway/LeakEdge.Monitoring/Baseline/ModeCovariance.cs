// A symmetric matrix over the seven ModeStates, kept as its lower triangle: row r and column c ≤ r are in the cell
//
//     r·(r + 1)/2 + c
//
// The filter spends most of its time on the two products, so they are written out cell by cell.

using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace LeakEdge.Monitoring.Baseline;

[InlineArray(CellCount)]
internal struct ModeCovariance
{
    private const int CellCount = ModeStates.Count * (ModeStates.Count + 1) / 2;
    private const double Daily = ModeStates.DailyDecay;
    private const double Fast = ModeStates.FastDecay;

    private Vector<double> _first;

    /// <summary>By cell of the last three rows. The states before those do not decay.</summary>
    // csharpier-ignore
    private static ReadOnlySpan<double> Decays =>
    [
        Daily, Daily, Daily, Daily, Daily * Daily,
        Daily, Daily, Daily, Daily, Daily * Daily, Daily * Daily,
        Fast,  Fast,  Fast,  Fast,  Fast * Daily,  Fast * Daily,  Fast * Fast,
    ];

    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Vector<double> VarianceOf(int state) => ref this[state * (state + 3) / 2];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly void Multiply(in ModeStates factor, ref ModeStates product)
    {
        // A copy stays in registers.
        ModeStates vector = factor;
        product[0] = vector.Dot(this[0], this[1], this[3], this[6], this[10], this[15], this[21]);
        product[1] = vector.Dot(this[1], this[2], this[4], this[7], this[11], this[16], this[22]);
        product[2] = vector.Dot(this[3], this[4], this[5], this[8], this[12], this[17], this[23]);
        product[3] = vector.Dot(this[6], this[7], this[8], this[9], this[13], this[18], this[24]);
        product[4] = vector.Dot(this[10], this[11], this[12], this[13], this[14], this[19], this[25]);
        product[5] = vector.Dot(this[15], this[16], this[17], this[18], this[19], this[20], this[26]);
        product[6] = vector.Dot(this[21], this[22], this[23], this[24], this[25], this[26], this[27]);
    }

    /// <summary>Adds the lower triangle of column·rowᵀ, times a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddOuterProduct(Vector<double> factor, in ModeStates column, in ModeStates row)
    {
        ModeStates right = row;
        Vector<double> ofRow = factor * column[0];
        this[0] = Vector.MultiplyAddEstimate(ofRow, right[0], this[0]);

        ofRow = factor * column[1];
        this[1] = Vector.MultiplyAddEstimate(ofRow, right[0], this[1]);
        this[2] = Vector.MultiplyAddEstimate(ofRow, right[1], this[2]);

        ofRow = factor * column[2];
        this[3] = Vector.MultiplyAddEstimate(ofRow, right[0], this[3]);
        this[4] = Vector.MultiplyAddEstimate(ofRow, right[1], this[4]);
        this[5] = Vector.MultiplyAddEstimate(ofRow, right[2], this[5]);

        ofRow = factor * column[3];
        this[6] = Vector.MultiplyAddEstimate(ofRow, right[0], this[6]);
        this[7] = Vector.MultiplyAddEstimate(ofRow, right[1], this[7]);
        this[8] = Vector.MultiplyAddEstimate(ofRow, right[2], this[8]);
        this[9] = Vector.MultiplyAddEstimate(ofRow, right[3], this[9]);

        ofRow = factor * column[4];
        this[10] = Vector.MultiplyAddEstimate(ofRow, right[0], this[10]);
        this[11] = Vector.MultiplyAddEstimate(ofRow, right[1], this[11]);
        this[12] = Vector.MultiplyAddEstimate(ofRow, right[2], this[12]);
        this[13] = Vector.MultiplyAddEstimate(ofRow, right[3], this[13]);
        this[14] = Vector.MultiplyAddEstimate(ofRow, right[4], this[14]);

        ofRow = factor * column[5];
        this[15] = Vector.MultiplyAddEstimate(ofRow, right[0], this[15]);
        this[16] = Vector.MultiplyAddEstimate(ofRow, right[1], this[16]);
        this[17] = Vector.MultiplyAddEstimate(ofRow, right[2], this[17]);
        this[18] = Vector.MultiplyAddEstimate(ofRow, right[3], this[18]);
        this[19] = Vector.MultiplyAddEstimate(ofRow, right[4], this[19]);
        this[20] = Vector.MultiplyAddEstimate(ofRow, right[5], this[20]);

        ofRow = factor * column[6];
        this[21] = Vector.MultiplyAddEstimate(ofRow, right[0], this[21]);
        this[22] = Vector.MultiplyAddEstimate(ofRow, right[1], this[22]);
        this[23] = Vector.MultiplyAddEstimate(ofRow, right[2], this[23]);
        this[24] = Vector.MultiplyAddEstimate(ofRow, right[3], this[24]);
        this[25] = Vector.MultiplyAddEstimate(ofRow, right[4], this[25]);
        this[26] = Vector.MultiplyAddEstimate(ofRow, right[5], this[26]);
        this[27] = Vector.MultiplyAddEstimate(ofRow, right[6], this[27]);
    }

    /// <summary>T·P·Tᵀ, for the diagonal T of <see cref="ModeStates.Decay"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Decay()
    {
        Span<Vector<double>> cells = this[(CellCount - Decays.Length)..];
        for (int cell = 0; cell < Decays.Length; cell++)
        {
            cells[cell] *= Decays[cell];
        }
    }
}
